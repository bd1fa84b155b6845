//! Read, Read-Composite, Discover and Send.

use super::access;
use super::behaviour::Event;
use super::exchange::{Exchange, Outcome};
use super::format::Codec;
use super::target::Operation;
use super::{Caller, Code, Method, Request, Response, stored};
use crate::encode::{Source, Writer};
use crate::formats::shared::{Shared, WriteTable};
use crate::formats::{Sink, Written};
use crate::link_format::Discover;
use crate::object::info::ResourceInfo;
use crate::set::Tree;
use crate::{ContentFormat, Error, ErrorKind, Path, Paths, Refusal, Select, Value};

const LINK_FORMAT: u16 = ContentFormat::LinkFormat.number();
const MUTE_SEND: u16 = 23;

/// The paths that a read is about.
#[derive(Clone, Copy)]
pub(super) enum Wanted<'a> {
    List(&'a [Path]),
    Payload(&'a Paths<'a>),
    /// Those of the observation that has this row.
    Observed(usize),
}

impl Exchange<'_> {
    pub(super) fn read(&mut self, request: &Request<'_>, buffer: &mut [u8]) -> Outcome {
        let starts = matches!(request.observe, Some((0, _)));
        let is_known =
            |&&number: &&u16| number == LINK_FORMAT || self.state.codec(number).is_some();
        if request.method == Method::Get
            && !starts
            && request.accept.iter().find(is_known) == Some(&LINK_FORMAT)
        {
            return self.discover(request, buffer);
        }
        let (paths, own);
        let (wanted, resource) = match request.method {
            Method::Get => (
                Wanted::List(core::slice::from_ref(&request.path)),
                self.locate(&request.path, Operation::Read)?,
            ),
            _ => {
                let codec = self.codec_of(request)?;
                if !codec.format.carries_times() {
                    return Err(Refusal::UnsupportedFormat);
                }
                paths =
                    Paths::new(&codec.read, request.payload).map_err(|error| self.refuse(error))?;
                (Wanted::Payload(&paths), None)
            }
        };
        own = match request.observe {
            Some((0 | 1, _)) => stored::merge(crate::Attributes::NONE, request.query, resource)?,
            None if request.query.is_empty() => crate::Attributes::NONE,
            _ => return Err(Refusal::BadRequest),
        };
        let number = self.answer(request, wanted, buffer)?;
        match (request.observe, request.window) {
            (Some((0, token)), 0) => self.observe(token, request.path, wanted, number, &own)?,
            (Some((1, token)), _) => self.cancel(token),
            _ => {}
        }
        Ok(Code::CONTENT)
    }

    pub(super) fn send<'b>(
        &mut self,
        server: u16,
        paths: &[Path],
        window: usize,
        buffer: &'b mut [u8],
    ) -> Response<'b> {
        self.server = server;
        let request =
            Request::new(Caller::Server(server), Method::Fetch, Path::ROOT).window(window);
        let outcome = match access::setting(self.set(), server, MUTE_SEND) {
            Some(1) => Err(Refusal::MethodNotAllowed),
            _ => self
                .answer(&request, Wanted::List(paths), buffer)
                .map(|_| Code::CONTENT),
        };
        self.reply.respond(outcome, window, buffer)
    }

    /// Refreshes and encodes what is wanted, and returns the number of its format.
    fn answer(
        &mut self,
        request: &Request<'_>,
        wanted: Wanted<'_>,
        buffer: &mut [u8],
    ) -> Outcome<u16> {
        if request.window == 0 {
            self.refresh(wanted);
        }
        self.negotiate(request, wanted, buffer)
    }

    /// Encodes in the first format that is asked for and can carry the target.
    pub(super) fn negotiate(
        &mut self,
        request: &Request<'_>,
        wanted: Wanted<'_>,
        buffer: &mut [u8],
    ) -> Outcome<u16> {
        let is_composite = request.path == Path::ROOT;
        if is_composite {
            self.check_composite(wanted)?;
        }
        let own = request.content_format.filter(|_| is_composite);
        for index in 0.. {
            let number = match (request.accept, own) {
                ([], Some(own)) if index == 0 => Some(own),
                ([], _) => {
                    let codec = self.state.codecs.get(index - usize::from(own.is_some()));
                    codec.and_then(|&codec| Some(codec?.format.number()))
                }
                (accept, _) => accept.get(index).copied(),
            };
            let Some(number) = number else { break };
            let Some(codec) = self
                .state
                .codec(number)
                .filter(|codec| !is_composite || codec.is_composite())
            else {
                continue;
            };
            match self.encode(request, wanted, codec, buffer) {
                Ok(len) => return self.label(number, len, request.window).map(|()| number),
                Err(error) => {
                    self.reply.cause = Some(error);
                    if !matches!(
                        error.kind(),
                        ErrorKind::NotOneValue | ErrorKind::WrongType | ErrorKind::NotFinite
                    ) {
                        return Err(Refusal::Internal);
                    }
                }
            }
        }
        Err(Refusal::NotAcceptable)
    }

    fn label(&mut self, number: u16, len: usize, window: usize) -> Outcome<()> {
        (self.reply.content_format, self.reply.total_len) = (Some(number), len);
        if window == 0 || window < len {
            Ok(())
        } else {
            Err(Refusal::BadRequest)
        }
    }

    fn encode(
        &self,
        request: &Request<'_>,
        wanted: Wanted<'_>,
        codec: &'static Codec,
        buffer: &mut [u8],
    ) -> Result<usize, Error> {
        let follow = request
            .follow
            .filter(|_| codec.format.names_paths() && request.path != Path::ROOT);
        let tree = Tree {
            set: self.set(),
            path: request.path,
            select: Select::Readable,
            shows: &|path| self.may_read(path),
        };
        let target = if follow.is_some() {
            Path::ROOT
        } else {
            request.path
        };
        let source = Rendered(&|writer| match follow {
            Some(follow) => follow(tree, self.grows, writer),
            None => writer.filtered(
                &|path| self.any(wanted, &|asked| path.is_under(asked)),
                |writer| tree.walk::<Shared>(writer),
            ),
        });
        Writer::new(&codec.write, target, buffer)
            .skip(request.window)
            .run::<Shared>(&source)
    }

    /// The wanted path at `index`.
    pub(super) fn wanted_at(&self, wanted: Wanted<'_>, index: usize) -> Option<Path> {
        let (left, found) = (core::cell::Cell::new(index), core::cell::Cell::new(None));
        self.any(wanted, &|path| {
            found.set(Some(*path));
            left.replace(left.get().wrapping_sub(1)) == 0
        })
        .then_some(found.get()?)
    }

    fn any(&self, wanted: Wanted<'_>, fits: &dyn Fn(&Path) -> bool) -> bool {
        match wanted {
            Wanted::List(paths) => paths.iter().any(fits),
            Wanted::Payload(paths) => paths.clone().any(|path| fits(&path)),
            Wanted::Observed(index) => self.observed(index).any(|row| fits(&row.path)),
        }
    }

    /// Calls the hook once for each instance: with the part that is wanted, unless several are.
    pub(super) fn refresh(&mut self, wanted: Wanted<'_>) {
        let mut instance = Path::ROOT;
        while self.set().next_instance(&mut instance, &Path::ROOT) {
            let part = core::cell::Cell::new(None);
            self.any(wanted, &|asked| {
                if asked.meets(&instance) {
                    part.set(Some(if part.get().is_none() && asked.is_under(&instance) {
                        *asked
                    } else {
                        instance
                    }));
                }
                false
            });
            if let Some(part) = part.get().filter(|_| self.may_read(&instance)) {
                _ = self.tell(&part, &Event::BeforeRead);
            }
        }
    }

    /// Passes each value that a Read of `scope` would give.
    pub(super) fn for_each_value(&self, scope: &Path, each: &mut dyn FnMut(&Path, &Value<'_>)) {
        let mut instance = Path::ROOT;
        while self.set().next_instance(&mut instance, scope) {
            let Some(object) = self
                .set()
                .instance(&instance)
                .filter(|_| self.may_read(&instance))
            else {
                continue;
            };
            _ = object.try_for_each_value(&instance, &mut |resource, path, value| {
                if resource.is(ResourceInfo::READABLE) && path.is_under(scope) {
                    each(path, value);
                }
                Ok(())
            });
        }
    }

    /// A composite read fails only if it would be empty.
    fn check_composite(&self, wanted: Wanted<'_>) -> Outcome<()> {
        let has_values = |asked: &Path| {
            let mut found = false;
            self.for_each_value(asked, &mut |_, _| found = true);
            found
        };
        if self.any(wanted, &has_values) {
            return Ok(());
        }
        let (mut instance, mut is_forbidden) = (
            Path::ROOT,
            self.any(wanted, &|asked| self.check_visible(asked).is_err()),
        );
        while self.set().next_instance(&mut instance, &Path::ROOT) {
            if self.check_visible(&instance).is_ok()
                && self.any(wanted, &|asked| asked.meets(&instance))
            {
                if self.may_read(&instance) {
                    return Err(Refusal::NotFound);
                }
                is_forbidden = true;
            }
        }
        Err(if is_forbidden {
            Refusal::Unauthorized
        } else {
            Refusal::NotFound
        })
    }

    fn discover(&mut self, request: &Request<'_>, buffer: &mut [u8]) -> Outcome {
        self.locate(&request.path, Operation::Discover)?;
        let attributes = |path| stored::at(self.stored, self.server, &path);
        let has_action = |path| self.has_action(&path);
        let links = Discover::of(self.set(), request.path, self.state.version)
            .attributes(&attributes)
            .only_actions(&has_action);
        let links = match request.query {
            [] => links,
            [item] => match item.as_bytes().strip_prefix(b"depth=") {
                Some([levels @ b'0'..=b'3']) => links.depth(levels - b'0'),
                _ => return Err(Refusal::BadRequest),
            },
            _ => return Err(Refusal::BadRequest),
        };
        let mut writer = Writer::new(&WriteTable::NONE, request.path, buffer).skip(request.window);
        links.write(&mut writer).map_err(|_| Refusal::NotFound)?;
        let len = writer.counted();
        self.label(LINK_FORMAT, len, request.window)
            .map(|()| Code::CONTENT)
    }
}

/// What a closure writes.
struct Rendered<'a>(&'a dyn Fn(&mut Writer<'_>) -> Written);

impl Source for Rendered<'_> {
    fn walk<F: Sink>(&self, writer: &mut Writer<'_>) -> Written {
        self.0(writer)
    }
}
