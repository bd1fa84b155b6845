//! Prints what the client logs beside its events, such as a server's diagnostic payload.

use log::{LevelFilter, Log, Metadata, Record};

/// The client's other records repeat its events, which the meter prints in its own words.
const TARGET: &str = "lwm2m_client::detail";

/// Hands on the text of each detail.
struct Details<F>(F);

pub fn print_from_now_on() {
    static PRINTER: Details<fn(String)> = Details(|line| println!("{line}"));
    if log::set_logger(&PRINTER).is_ok() {
        log::set_max_level(LevelFilter::Trace);
    }
}

impl<F: Fn(String) + Send + Sync> Log for Details<F> {
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        metadata.target() == TARGET
    }

    fn log(&self, record: &Record<'_>) {
        if self.enabled(record.metadata()) {
            (self.0)(record.args().to_string());
        }
    }

    fn flush(&self) {}
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;

    use super::*;

    #[test]
    fn only_details_are_printed() {
        let (sender, lines) = mpsc::channel();
        let details = Details(|line| sender.send(line).unwrap());
        for target in [
            "lwm2m_client",
            "lwm2m_client::event",
            "lwm2m_client::detail",
            "lwm2m_client::details",
            "dimpl",
        ] {
            let mut record = Record::builder();
            details.log(
                &record
                    .target(target)
                    .args(format_args!("from {target}"))
                    .build(),
            );
        }
        assert_eq!(
            Vec::from_iter(lines.try_iter()),
            ["from lwm2m_client::detail"]
        );
    }
}
