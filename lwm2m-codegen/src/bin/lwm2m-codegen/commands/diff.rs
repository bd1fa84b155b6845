//! `lwm2m-codegen diff`

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;

use lwm2m_definitions::{self as definitions, Change, Diagnostic, Object};
use serde_json::{Value, json};

use crate::console::{self, Failure};
use crate::escape::one_line;
use crate::lookup::{Places, is_folder, reference};
use crate::pairs::{Pair, pairs};
use crate::table;
use crate::words::count;

const HELP: &str = "\
Examples:
  lwm2m-codegen diff 3303 3303@latest
  lwm2m-codegen diff released/meter.xml objects/meter.xml --check
  lwm2m-codegen diff released objects --check-version

The objects of files and folders are matched by ID, but two single objects are always compared. In
folders, a version is compared with itself, or else with the one before it. --config applies to
both sides, with a warning for each change that this hides.";

/// Compare two versions of an object, or two folders of objects
#[derive(clap::Args)]
#[command(after_help = HELP)]
pub(crate) struct Diff {
    /// An object (3, 3@1.1, 3@latest), an XML file, or a folder of XML files
    old: PathBuf,

    /// What to compare it with, in any of those forms
    new: PathBuf,

    /// Exit with status 1 if a change breaks a device or a server that was built for OLD
    #[arg(long)]
    check: bool,

    /// Exit with status 1 if NEW's version is too low for its changes, by LwM2M Core, 7.2
    /// "Object Versioning"
    #[arg(long)]
    check_version: bool,

    /// Print one line of JSON for each two definitions that are compared, with `object`, `name`,
    /// `old_version`, `new_version`, `needed_version`, `version_too_low`, `breaking` and `changes`.
    /// A change has `resource`, `name`, `kind`, `change`, `breaking` and `version_step`
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    places: Places,
}

impl Diff {
    pub(crate) fn run(self) -> Result<(), Failure> {
        let compared = self.compare()?;
        let changes = || compared.iter().flat_map(|it| it.diff.changes());
        let breaking = changes().filter(|change| change.is_breaking()).count();
        if self.json {
            console::print_json(compared.iter().map(Compared::json))?;
        } else {
            let has_folder = is_folder(&self.old) || is_folder(&self.new);
            let shown = compared.iter().filter(|it| !has_folder || !it.is_same());
            let total = format!(
                "{}, {breaking} breaking\n",
                count(changes().count(), "change")
            );
            console::print_lines(shown.map(|it| it.block(self.check_version)).chain([total]))?;
        }

        let mut diagnostics = Vec::new();
        if self.check && breaking > 0 {
            diagnostics.push(Diagnostic::error(format!(
                "{} would break what was built for {}",
                count(breaking, "change"),
                self.old.display()
            )));
        }
        if self.check_version {
            diagnostics.extend(compared.iter().filter_map(Compared::low_version));
        }
        match diagnostics.is_empty() {
            true => Ok(()),
            false => Err(Failure { diagnostics }),
        }
    }

    fn compare(&self) -> Result<Vec<Compared>, Failure> {
        let mut lookup = self.places.open()?;
        let old = lookup.named_or_in_folder(&self.old)?;
        let new = lookup.named_or_in_folder(&self.new)?;
        let written = [(&self.old, &old), (&self.new, &new)].map(|(input, corrected)| {
            lookup
                .uncorrected(input)
                .unwrap_or_else(|| corrected.clone())
        });
        lookup.finish(&[&old[..], &new[..]].concat())?;

        let key = |(old, new): Pair<'_>| (old.map(reference), new.map(reference));
        let written = pairs((&self.old, &written[0]), (&self.new, &written[1]))?;
        let written = HashMap::<_, _>::from_iter(written.into_iter().map(|it| (key(it), it)));
        let compare = |(old, new): Pair<'_>| {
            let diff = definitions::Diff::between(old, new);
            if let Some(&written) = written.get(&key((old, new))) {
                warn_of_hidden(written, diff.changes());
            }
            let (old, new) = (old.cloned(), new.cloned());
            Compared { old, new, diff }
        };
        let pairs = pairs((&self.old, &old), (&self.new, &new))?;
        Ok(pairs.into_iter().map(compare).collect())
    }
}

/// A correction overwrites both sides, so the vendor's own change to that element would go unseen.
fn warn_of_hidden((old, new): Pair<'_>, shown: &[Change]) {
    let key = |change: &Change| (change.resource_id(), change.to_string());
    let shown = HashSet::<_>::from_iter(shown.iter().map(key));
    for change in definitions::Diff::between(old, new).changes() {
        if let Some((id, name)) = change.resource_id().zip(change.resource_name())
            && !shown.contains(&key(change))
        {
            let hidden = format!("a correction hides a change to resource {id} ({name}): {change}");
            console::report(&[
                Diagnostic::warning(one_line(&hidden)).with_hint("is the correction still right?")
            ]);
        }
    }
}

struct Compared {
    old: Option<Object>,
    new: Option<Object>,
    diff: definitions::Diff,
}

impl Compared {
    fn is_same(&self) -> bool {
        let [old, new] = [&self.old, &self.new].map(|it| it.as_ref().map(reference));
        old == new && self.diff.changes().is_empty()
    }

    fn block(&self, with_version: bool) -> String {
        let [old, new] = [&self.old, &self.new].map(|object| {
            object.as_ref().map_or("nothing".into(), |object| {
                format!("{} {}", reference(object), one_line(object.name()))
            })
        });
        let rows = Vec::from_iter(self.diff.changes().iter().map(|change| {
            [
                if change.is_breaking() { "breaking" } else { "" }.into(),
                change
                    .resource_id()
                    .map(|id| id.to_string())
                    .unwrap_or_default(),
                change
                    .resource_name()
                    .map_or("(the object)".into(), one_line),
                one_line(&change.to_string()),
            ]
        }));
        let mut block = format!("{old} -> {new}\n");
        if !rows.is_empty() {
            block += &table::render(["EFFECT", "ID", "RESOURCE", "CHANGE"], &rows);
        }
        if let Some(needed) = self.diff.needed_version().filter(|_| with_version) {
            block += &format!("needs version {needed}\n");
        }
        block + "\n"
    }

    fn json(&self) -> Value {
        let changes = self.diff.changes().iter().map(|change| {
            json!({
                "resource": change.resource_id(),
                "name": change.resource_name(),
                "kind": change.kind(),
                "change": change.to_string(),
                "breaking": change.is_breaking(),
                "version_step": change.version_step(),
            })
        });
        let (old, new) = (self.old.as_ref(), self.new.as_ref());
        json!({
            "object": new.or(old).map(Object::id),
            "name": new.or(old).map(Object::name),
            "old_version": old.map(Object::version),
            "new_version": new.map(Object::version),
            "needed_version": self.diff.needed_version(),
            "version_too_low": self.diff.is_version_too_low(),
            "breaking": self.diff.is_breaking(),
            "changes": Vec::from_iter(changes),
        })
    }

    fn low_version(&self) -> Option<Diagnostic> {
        let new = self
            .new
            .as_ref()
            .filter(|_| self.diff.is_version_too_low())?;
        let (id, version, needed) = (new.id(), new.version(), self.diff.needed_version()?);
        let error = format!("object {id} needs version {needed}, but has {version}");
        // Of equals, this takes the last, so the first change is the one that is named.
        let changes = self.diff.changes().iter().rev();
        let cause = changes.max_by_key(|change| change.version_step());
        let hint = match cause.filter(|it| it.version_step() > definitions::VersionStep::None) {
            Some(cause) => {
                let place = cause
                    .resource_id()
                    .map_or("the object".into(), |id| format!("resource {id}"));
                format!("raise the version, or undo the change to {place} ({cause})")
            }
            None => "a version never goes down: are OLD and NEW swapped?".into(),
        };
        Some(
            Diagnostic::error(error)
                .with_location(new.location())
                .with_hint(one_line(&hint)),
        )
    }
}
