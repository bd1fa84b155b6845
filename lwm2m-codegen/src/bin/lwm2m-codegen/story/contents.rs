//! What a message's payload holds, under the definitions that its device registered.

use std::collections::BTreeSet;
use std::rc::Rc;

use lwm2m_backend::Row;
use lwm2m_runtime::{ContentFormat, Path};
use serde::Serialize;

use super::output::Output;
use crate::escape::{quoted, visible};
use crate::payload::{Catalog, Payload, Reading, format_of, implied_path, values};
use crate::traffic::{Body, Operation, Recent, Step};
use crate::words::count;

/// A longer value, such as a firmware's image, is cut in the story. `--json` has all of it.
const LONGEST_VALUE: usize = 1000;

#[derive(Serialize)]
struct CapturedRow<'a> {
    frame: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    endpoint: Option<&'a str>,
    operation: &'static str,
    /// The request's, for a row whose own name has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    prefix: Option<&'a str>,
    #[serde(flatten)]
    row: Row<'a>,
}

/// The version of LwM2M, and the links.
type Model = (Rc<str>, Rc<[u8]>);

pub(crate) struct Contents {
    unregistered: Rc<Catalog>,
    /// A fleet has many devices, and few models.
    registered: Recent<Model, Rc<Catalog>>,
    /// For a message that does not say.
    format: Option<ContentFormat>,
    path: Option<Path>,
    /// The objects with no definition that have been named.
    undefined: BTreeSet<u16>,
}

impl Contents {
    pub(crate) fn new(catalog: Catalog, format: Option<ContentFormat>, path: Option<Path>) -> Self {
        Self {
            unregistered: Rc::new(catalog),
            registered: Recent::with_mib(4),
            format,
            path,
            undefined: BTreeSet::new(),
        }
    }

    pub(super) fn report_warnings(&self) {
        self.unregistered.report_warnings();
    }

    pub(super) fn explain(&mut self, step: &Step<'_>, output: &mut Output) {
        let Some(body) = &step.body else { return };
        let (bytes, frame) = (&*body.bytes, step.frame.number);
        let text = || shortened(String::from_utf8_lossy(bytes).into_owned());
        // An empty String or Opaque is a value too.
        let is_value = matches!(body.format, Some(0 | 42))
            && match step.operation {
                Operation::Write | Operation::BootstrapWrite => is_request(step),
                Operation::Read | Operation::Observe | Operation::Notify => step.code == 0x45,
                _ => false,
            };
        match step.operation {
            _ if bytes.is_empty() && !is_value => {}
            _ if step.code >> 5 >= 4 => output.detail(&quoted(&text())),
            Operation::Execute => output.detail(&quoted(&text())),
            Operation::Register
            | Operation::Update
            | Operation::Discover
            | Operation::BootstrapDiscover => {
                output.detail(&visible(&String::from_utf8_lossy(bytes)));
                if is_request(step) {
                    for note in self.catalog(step).device().notes() {
                        output.remark(frame, &visible(&note.to_string()));
                    }
                }
            }
            Operation::Other(_) => output.detail(&count(bytes.len(), "byte")),
            _ if body.format == Some(40) => output.detail(&visible(&text())),
            _ => match self.payload(step, body) {
                Ok(payload) => self.values(step, payload, output),
                Err(why) => output.remark(frame, &format!("the payload is not read: {why}")),
            },
        }
    }

    fn payload<'a>(&self, step: &Step<'_>, body: &'a Body<'_>) -> Result<Payload<'a>, String> {
        let stated = step.uri.map(|uri| match uri.split().1 {
            "" => Ok(Path::ROOT),
            ids => ids
                .parse()
                .map_err(|_| format!("{ids} is not an LwM2M path")),
        });
        let path = stated.transpose()?.or(self.path);
        let format = match body.format {
            Some(number) => format_of(number).or(self.format).ok_or_else(|| {
                format!("Content-Format {number} is none of LwM2M's, so give --format")
            })?,
            None => self
                .format
                .or(path
                    .filter(|path| path.depth() >= 3)
                    .map(|_| ContentFormat::Text))
                .ok_or("it names no format, so give --format")?,
        };
        let path = path.or_else(|| implied_path(format, &body.bytes));
        let path = path.ok_or("its request is not in the capture, so give --path")?;
        Ok(Payload::captured(format, path, &body.bytes))
    }

    fn values(&mut self, step: &Step<'_>, mut payload: Payload<'_>, output: &mut Output) {
        let frame = step.frame.number;
        let lists_paths = matches!(
            step.operation,
            Operation::ReadComposite | Operation::ObserveComposite | Operation::CancelComposite
        );
        if lists_paths
            && is_request(step)
            && let Some(paths) = payload.path_list()
        {
            return paths.for_each(|path| output.detail(&path.to_string()));
        }
        if step.operation == Operation::Create
            && let Some(path) = payload.unnumbered_instance()
        {
            output.remark(
                frame,
                "the device chooses the instance's ID, which is shown as 0",
            );
            payload.path = path;
        }
        let catalog = self.catalog(step);
        let reading = match Reading::exact(payload, &catalog) {
            Ok(reading) => reading,
            Err(error) => return output.fault(frame, error.message()),
        };
        if output.is_json() {
            let endpoint = step.registration.and_then(|it| it.endpoint.as_deref());
            let registered = step.registration.and(catalog.device().alternate_path());
            let prefix = uri_prefix(step).filter(|prefix| Some(&prefix[1..]) != registered);
            for row in values::for_json(&reading) {
                output.row(&CapturedRow {
                    frame,
                    endpoint,
                    operation: step.operation.name(),
                    prefix: prefix.filter(|_| row.prefix().is_none()),
                    row,
                });
            }
        } else {
            for cells in values::cells(&reading) {
                let cells = cells.into_iter().filter(|cell| !cell.is_empty());
                output.detail(&Vec::from_iter(cells.map(shortened)).join("  "));
            }
        }
        for id in reading.undefined().filter(|&id| self.undefined.insert(id)) {
            output.remark(
                frame,
                &format!("object {id} has no definition: give --object or --registry"),
            );
        }
        for fault in reading.explained_faults() {
            output.fault(frame, fault.message());
        }
    }

    fn catalog(&mut self, step: &Step<'_>) -> Rc<Catalog> {
        let model: Model = match (step.registration, uri_prefix(step)) {
            (Some(registration), _) => (registration.lwm2m.clone(), registration.links.clone()),
            (None, None) => return self.unregistered.clone(),
            (None, Some(prefix)) => (
                "1.0".into(),
                format!(r#"<{prefix}>;rt="oma.lwm2m""#).as_bytes().into(),
            ),
        };
        if let Some(catalog) = self.registered.get(&model) {
            return catalog.clone();
        }
        let catalog = Rc::new(self.unregistered.registered(&model.0, &model.1));
        // The device keeps its links as text, as paths and as versions.
        let heap = 512 + model.0.len() + 8 * model.1.len();
        self.registered.insert(model, catalog.clone(), heap);
        catalog
    }
}

/// What the request's path has before its IDs, such as a gateway's `/d01`.
fn uri_prefix<'a>(step: &Step<'a>) -> Option<&'a str> {
    let (prefix, ids) = step.uri?.split();
    (!prefix.is_empty() && !ids.is_empty()).then_some(prefix)
}

fn is_request(step: &Step<'_>) -> bool {
    step.code >> 5 == 0
}

fn shortened(mut text: String) -> String {
    if let Some((end, _)) = text.char_indices().nth(LONGEST_VALUE) {
        text.replace_range(end.., "... (cut here; --json has whole values)");
    }
    text
}
