//! An experiment's results as a table for people, as CSV and as a plot.

use std::io::{self, Write};

use super::study::{Cell, Study};
use crate::cli::console::seconds_text;
use crate::io::TableWriter;
use crate::report::pictures::{Chart, Point, Series, sheet};

/// The table of one graph at one level of noise. `cells` must not be empty.
pub fn table(study: &Study, cells: &[Cell]) -> String {
    let percent = |share: f64| (share * 1e4).round() / 100.0;
    let mut text = format!(
        "{}: {} vertices, {} edges; {}% added, {}% removed; draws: {}\n",
        study.name,
        study.graph.vertex_count(),
        study.graph.edge_count(),
        percent(cells[0].noise.add),
        percent(cells[0].noise.remove),
        cells[0].draws.len(),
    );
    text += "  method           edge correctness  accuracy       time a draw\n";
    for cell in cells {
        let spread = |(mean, deviation): (f64, f64)| format!("{mean:.3} ± {deviation:.3}");
        text += &format!(
            "  {:15}  {:16}  {}  {:>11}\n",
            cell.method,
            spread(cell.statistics(|draw| draw.edge_correctness)),
            spread(cell.statistics(|draw| draw.accuracy)),
            seconds_text(cell.statistics(|draw| draw.seconds).0),
        );
    }
    text
}

/// One row for each graph, level of noise, method and draw.
pub fn write_csv(sink: &mut dyn Write, studies: &[Study]) -> io::Result<()> {
    let mut table = TableWriter::with_commas(sink, true);
    table.row("graph add remove method draw edge_correctness accuracy seconds".split(' '))?;
    for study in studies {
        for cell in &study.cells {
            for (draw, measured) in (1..).zip(&cell.draws) {
                table.row([
                    study.name.clone(),
                    cell.noise.add.to_string(),
                    cell.noise.remove.to_string(),
                    cell.method.to_string(),
                    format!("{draw}"),
                    format!("{:.6}", measured.edge_correctness),
                    format!("{:.6}", measured.accuracy),
                    format!("{:.6}", measured.seconds),
                ])?;
            }
        }
    }
    Ok(())
}

/// An SVG file with a panel for each graph: edge correctness against noise.
pub fn plot(studies: &[Study]) -> String {
    let cells = || studies.iter().flat_map(|study| &study.cells);
    let x_label = match (cells().any(|c| c.noise.add > 0.0), cells().any(|c| c.noise.remove > 0.0))
    {
        (_, false) => "edges added, %",
        (false, true) => "edges removed, %",
        (true, true) => "edges added plus edges removed, %",
    };
    let panel = |study: &Study| {
        let line = |&method| {
            let cells = study.cells.iter().filter(|cell| cell.method == method);
            let mut points: Vec<_> = cells.map(point).collect();
            points.sort_by(|p, q| p.x.total_cmp(&q.x));
            Series { name: format!("{method}"), points }
        };
        Chart {
            title: study.name.clone(),
            x_label,
            y_label: "edge correctness",
            y_range: Some([0.0, 1.0]),
            series: study.methods.iter().map(line).collect(),
        }
    };
    sheet(&studies.iter().filter(|study| !study.cells.is_empty()).map(panel).collect::<Vec<_>>())
}

fn point(cell: &Cell) -> Point {
    let (y, spread) = cell.statistics(|draw| draw.edge_correctness);
    Point { x: 100.0 * (cell.noise.add + cell.noise.remove), y, spread }
}
