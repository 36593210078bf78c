//! Dates as people and programs write them.

use chrono::{Datelike, NaiveDate, NaiveTime};

/// The day that spreadsheets count from.
const EPOCH: Option<NaiveDate> = NaiveDate::from_ymd_opt(1899, 12, 30);
/// The forms of a date that leave no doubt, with blanks for the marks between its parts.
const DATES: [&str; 4] = ["%Y %m %d", "%Y %B %d", "%B %d %Y", "%d %B %Y"];
const TIMES: [&str; 4] = ["%I:%M:%S %p", "%I:%M %p", "%H:%M:%S", "%H:%M"];
/// The two readings of two small numbers before the year.
pub const DAY_FIRST: &str = "%d %m %Y";
pub const MONTH_FIRST: &str = "%m %d %Y";

/// The date in `text`, with any time of day, as spreadsheets count days. A zone is ignored.
pub fn day_number(text: &str, order: &str) -> Option<f64> {
    const MARKS: [char; 5] = ['-', '/', '.', ',', ' '];
    text.split(MARKS).nth(2)?;
    // Nobody puts the month first between stops.
    let order = if text.split(':').next()?.contains('.') { DAY_FIRST } else { order };
    let text = text.replace(MARKS, " ");
    let dates =
        DATES.iter().chain([&order]).map(|form| NaiveDate::parse_and_remainder(&text, form));
    let (date, rest) = dates.flatten().find(|(date, _)| (1000..3000).contains(&date.year()))?;
    let time = match rest.trim_start_matches([' ', 'T']) {
        "" => NaiveTime::MIN,
        rest => TIMES.iter().find_map(|form| NaiveTime::parse_and_remainder(rest, form).ok())?.0,
    };
    Some((date.and_time(time) - EPOCH?.and_time(NaiveTime::MIN)).as_seconds_f64() / 86_400.0)
}
