use jiff::ToSpan;
use jiff::civil::date;
use proptest::prelude::*;

use super::rows;
use crate::decode::numbers::{self, Spelling};
use crate::decode::{Band, DateOrder, DecimalMark, ages, dates};
use crate::fixtures::{data_frame, gzip, rds, seeded, workbook, zip};

const TABLE: &str = "date,place,count\n2021-03-01,Bern,12\n13/03/2021,Chur,1.5\n";

fn grouped(whole: u64, separator: &str) -> String {
    match whole / 1000 {
        0 => whole.to_string(),
        rest => format!("{}{separator}{:03}", grouped(rest, separator), whole % 1000),
    }
}

proptest! {
    #![proptest_config(seeded(512))]

    #[test]
    fn a_number_is_read_rightly_or_called_ambiguous(
        whole in prop_oneof![0..2000_u64, 0..10_000_000_000_u64],
        fraction in "[0-9]{0,5}",
        comma in any::<bool>(),
        style in 0..4_usize,
    ) {
        let mark = if comma { DecimalMark::Comma } else { DecimalMark::Point };
        let other = mark.other().symbol().to_string();
        let mut text = grouped(whole, ["", &other, "\u{a0}", "'"][style]);
        if !fraction.is_empty() {
            text = format!("{text}{}{fraction}", mark.symbol());
        }
        let value: f64 = format!("{whole}.{fraction}0").parse().unwrap();
        prop_assert_eq!(numbers::parse(&text, mark), Some(value));
        match numbers::spelling(&text).unwrap() {
            Spelling::Plain(read) => prop_assert_eq!(read, value),
            Spelling::Shows(shown, read) => prop_assert_eq!((shown, read), (mark, value)),
            Spelling::Either(_) => prop_assert!(matches!(text.len(), 5..=7)),
        }
    }

    #[test]
    fn a_day_is_read_rightly_or_called_ambiguous(offset in 0..12_000_i32, style in 0..7_usize) {
        let day = date(1995, 1, 1) + offset.days();
        let format = ["%Y-%m-%d", "%d/%m/%Y", "%d.%m.%y", "%-d %B %Y", "%Y%m%d", "%b %-d, %Y", "%-m/%-d/%y"][style];
        let order = if style == 6 { DateOrder::MonthFirst } else { DateOrder::DayFirst };
        let text = day.strftime(format).to_string();
        prop_assert_eq!(dates::day(&text, order), Some(day));
        match dates::spelling(&text).unwrap() {
            dates::Spelling::Plain(read) | dates::Spelling::Shows(_, read) => prop_assert_eq!(read, day),
            dates::Spelling::Either => prop_assert!(day.day() <= 12 && text.contains('/')),
        }
        prop_assert_eq!(dates::week(&day.strftime("%G-W%V").to_string()), Some(dates::week_of(day)));
    }

    #[test]
    fn a_band_reads_back_from_its_name(first in 0..=100_u32, width in 0..60_u32) {
        let band = ages::between(first, first + width).unwrap();
        prop_assert_eq!(ages::parse(&band.to_string()), Some(Band::Known(band)));
    }

    #[test]
    fn any_text_gives_a_sane_value_or_none(text in "[-0-9 .,/:<>=+_eEWMTé≥−]{0,14}|\\PC{0,12}") {
        prop_assert!(numbers::parse(&text, DecimalMark::Comma).is_none_or(f64::is_finite));
        if let Some(Band::Known(band)) = ages::parse(&text) {
            prop_assert!(band.last.is_none_or(|last| last >= band.first));
        }
        prop_assert!(dates::day(&text, DateOrder::DayFirst).is_none_or(|day| day.year() >= 1800));
        prop_assert!(dates::week(&text).or(dates::month(&text)).is_none_or(|p| p.first < p.last));
    }

    #[test]
    fn a_damaged_file_is_read_or_refused_with_a_hint(
        format in 0..5_usize,
        edits in prop::collection::vec((any::<prop::sample::Index>(), any::<u8>()), 1..4),
    ) {
        let mut bytes = match format {
            0 => TABLE.into(),
            1 => gzip(TABLE),
            2 => zip(&[("a.csv", TABLE.as_bytes())]),
            3 => workbook(&[("Data", TABLE)]),
            _ => {
                let mut unpacked = Vec::new();
                let packed = rds(data_frame(TABLE));
                std::io::copy(&mut flate2::read::GzDecoder::new(&packed[..]), &mut unpacked).unwrap();
                unpacked
            }
        };
        for (index, byte) in edits {
            *index.get_mut(&mut bytes) = byte;
        }
        match rows(bytes) {
            Ok(read) if (1..=3).contains(&format) => prop_assert_eq!(read, rows(TABLE).unwrap()),
            Ok(read) => prop_assert!(matches!(read.len(), 1 | 2)),
            Err(error) => prop_assert!(error.to_string().starts_with("in.csv") && !error.hint().is_empty()),
        }
    }
}
