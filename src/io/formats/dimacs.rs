//! The formats of the DIMACS challenges (colouring, cliques, paths, flows) and of PACE.

use crate::error::{Error, Result};
use crate::io::draft::{Direction, Draft};
use crate::io::text::{Row, counted, is_comment, lines, number};

/// The problems whose input is a graph.
const PROBLEMS: &str = "edge edges col clq graph sp max min asn mat tw tdp ds cep ocr";

fn is_remark(line: &str) -> bool {
    line.strip_prefix(['c', 'C']).is_some_and(|rest| !rest.starts_with(char::is_alphanumeric))
}

/// Whether the first line that is no remark is such as `p edge 8 10`.
pub fn states_problem(text: &str) -> bool {
    let is_other = |line: &&str| !line.is_empty() && !is_remark(line) && !is_comment(line);
    let first = lines(text).map(|(line, _)| line).find(is_other).unwrap_or("");
    match first.split_whitespace().take(5).collect::<Vec<_>>()[..] {
        ["p", problem, vertices, edges] => {
            PROBLEMS.split(' ').any(|known| known.eq_ignore_ascii_case(problem))
                && [vertices, edges].iter().all(|count| count.parse::<u64>().is_ok())
        }
        _ => false,
    }
}

/// Reads the problem line and the edges.
pub fn parse(text: &str, draft: &mut Draft) -> Result<()> {
    let mut promised = None;
    // Remarks are prose, whose quotes need not close, so each line is split by itself.
    for (text, line) in lines(text).filter(|(text, _)| !is_remark(text) && !is_comment(text)) {
        let row = Row {
            line,
            cells: text.split_whitespace().take(8).map(Into::into).collect(),
            width: 0,
        };
        take(&row, &mut promised, draft).map_err(|error| error.at_line(line))?;
    }
    let promised = promised
        .ok_or_else(|| Error::input("there is no line `p edge N M`, so this is not DIMACS"))?;
    // Some collections count each edge from both ends, and some list it so.
    let listed = draft.listed();
    let sizes =
        format!("the problem line promises {}, but there are {listed}", counted(promised, "edge"));
    if listed < promised && 2 * listed != promised {
        return Err(Error::input(format!("{sizes}; the file is cut short, or that line is wrong")));
    } else if listed != promised {
        draft.notes.push(sizes);
    }
    Ok(())
}

fn take(row: &Row, promised: &mut Option<usize>, draft: &mut Draft) -> Result<()> {
    let (first, direction) = match (row.cell(0), *promised) {
        ("" | "n" | "v" | "d" | "x", _) => return Ok(()),
        ("p", None) => {
            let vertices = row.count(2, "the number of vertices")?;
            let edges = row.count(3, "the number of edges")?;
            draft.budget.check_graph(vertices, edges)?;
            *promised = Some(edges);
            return draft.number_vertices(vertices, 1);
        }
        ("p", _) => {
            return Err(Error::input("a second problem starts here; give each its own file"));
        }
        (_, None) => return Err(Error::input("a line such as `p edge N M` must come first")),
        ("e", _) => (1, Direction::BothWays),
        ("a", _) => (1, Direction::OneWay),
        _ => (0, Direction::BothWays),
    };
    // An arc of a minimum-cost flow has a lower bound, a capacity and a cost.
    let is_flow = row.cells.len() == first + 5;
    if is_flow && draft.listed() == 0 {
        draft.notes.push("the capacities are read as weights, and the costs are ignored".into());
    }
    let weight = match row.cell(first + 2 + usize::from(is_flow)) {
        "" => 1.0,
        cell => draft.weight(number(cell))?,
    };
    let (from, to) =
        (row.index(first, draft.names.len())?, row.index(first + 1, draft.names.len())?);
    draft.push(from as u32, to as u32, weight, direction)
}
