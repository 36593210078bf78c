//! Dates as people and programs write them.

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
/// The number that spreadsheets give to 1 January 1970.
const SPREADSHEET_EPOCH: i64 = 25_569;

/// Which of two small numbers before the year is the day.
#[derive(Clone, Copy, PartialEq)]
pub enum Order {
    DayFirst,
    MonthFirst,
}

/// The date in `text`, with any time of day, as spreadsheets count days.
pub fn day_number(text: &str, order: Order) -> Option<f64> {
    let (date, fraction) = match text.find(':') {
        Some(colon) => {
            let start = text[..colon].rfind([' ', 'T'])?;
            (&text[..start], time_of_day(&text[start + 1..])?)
        }
        None => (text, 0.0),
    };
    let mut pieces = date.split(['-', '/', '.', ' ', ',']).filter(|piece| !piece.is_empty());
    let [Some(one), Some(two), Some(three), None] = [(); 4].map(|()| pieces.next()) else {
        return None;
    };
    let small = |piece: &str| piece.parse::<u8>().ok().filter(|_| piece.len() <= 2).map(i64::from);
    let year = |piece: &str| piece.parse::<u16>().ok().filter(|year| (1000..3000).contains(year));
    let month = |piece: &str| {
        let lower = Some(piece.to_ascii_lowercase()).filter(|lower| lower.len() >= 3)?;
        Some(1 + MONTHS.iter().position(|name| name.starts_with(&lower))? as i64)
    };
    let (year, month, day) = match (year(one), month(one), month(two)) {
        (Some(year), _, named) => (year, named.or(small(two))?, small(three)?),
        (_, Some(month), _) => (year(three)?, month, small(two)?),
        (_, _, Some(month)) => (year(three)?, month, small(one)?),
        // Nobody puts the month first between stops.
        _ if order == Order::DayFirst || date.contains('.') => {
            (year(three)?, small(two)?, small(one)?)
        }
        _ => (year(three)?, small(one)?, small(two)?),
    };
    let first_of = |month: i64| days_to(i64::from(year), month);
    let exists =
        (1..=12).contains(&month) && (1..=first_of(month + 1) - first_of(month)).contains(&day);
    exists.then(|| (first_of(month) + day - 1 + SPREADSHEET_EPOCH) as f64 + fraction)
}

/// The part of a day that has passed at `12:30`, `12:30:15.5Z` or `1:30 PM`. A zone is ignored.
fn time_of_day(text: &str) -> Option<f64> {
    let end = text.find(|c: char| !c.is_ascii_digit() && !":.".contains(c)).unwrap_or(text.len());
    let mut numbers = text[..end].split(':').map(|piece| piece.parse::<f64>().ok());
    let (hours, minutes) = (numbers.next()??, numbers.next()??);
    let seconds = numbers.next().unwrap_or(Some(0.0))?;
    let hours = match &*text[end..].trim().to_ascii_lowercase() {
        "am" => hours % 12.0,
        "pm" => hours % 12.0 + 12.0,
        _ => hours,
    };
    (hours < 24.0 && minutes < 60.0 && seconds < 61.0)
        .then_some((hours + (minutes + seconds / 60.0) / 60.0) / 24.0)
}

/// The days from 1970 to the first of a month. Month 13 is the next January.
fn days_to(year: i64, month: i64) -> i64 {
    // In years that start in March, the leap day comes last.
    let (year, month) = if month > 2 { (year, month - 3) } else { (year - 1, month + 9) };
    let leap_days = year.div_euclid(4) - year.div_euclid(100) + year.div_euclid(400);
    365 * year + leap_days + (153 * month + 2) / 5 - 719_468
}

/// The seconds since 1970, which show as `2008-04-24` or `2008-04-24T12:30:00`.
#[cfg(feature = "arrow")]
pub struct Moment(pub i64);

#[cfg(feature = "arrow")]
impl std::fmt::Display for Moment {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (days, time) = (self.0.div_euclid(86_400), self.0.rem_euclid(86_400));
        // 400 years have 146,097 days.
        let late = 1971 + (days * 400).div_euclid(146_097);
        let year = (late - 3..=late).rfind(|&year| days_to(year, 1) <= days).unwrap_or(late);
        let month = (1..=12).rfind(|&month| days_to(year, month) <= days).unwrap_or(1);
        write!(formatter, "{year:04}-{month:02}-{:02}", days - days_to(year, month) + 1)?;
        match time {
            0 => Ok(()),
            _ => write!(formatter, "T{:02}:{:02}:{:02}", time / 3600, time / 60 % 60, time % 60),
        }
    }
}
