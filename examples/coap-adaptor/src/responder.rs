//! Passes requests to the handler, and takes its responses and notifications.

use std::net::SocketAddr;

use coap_lite::Packet;
use lwm2m_runtime::ObjectSet;
use lwm2m_runtime::handler::{Caller, Code, Format, Handler, Method, Request, Serves};

use crate::block::Block;
use crate::download::{Downloads, WINDOW};
use crate::observers::Observers;
use crate::options::Options;
use crate::outbox::Outbox;
use crate::upload::Upload;
use crate::{Millis, SHORT_SERVER_ID, message};

pub(crate) struct Responder<S> {
    pub(crate) handler: Handler<S>,
    pub(crate) observers: Observers,
    upload: Upload,
    downloads: Downloads,
    buffer: Vec<u8>,
}

impl<S: ObjectSet> Responder<S> {
    pub(crate) fn new(formats: &[Format<S>]) -> Self {
        Self {
            handler: Handler::new(formats),
            observers: Observers::default(),
            upload: Upload::default(),
            downloads: Downloads::default(),
            buffer: vec![0; WINDOW],
        }
    }

    /// The response to a request, with no type, ID or token yet.
    pub(crate) fn respond<A>(
        &mut self,
        (objects, app): (&mut S, &mut A),
        packet: &Packet,
        options: &Options,
        outbox: &mut Outbox,
        now: Millis,
    ) -> Packet
    where
        S: Serves<A>,
    {
        let (target, token) = (&options.target, packet.get_token());
        let is_read = matches!(target.method, Method::Get | Method::Fetch);
        let window = options.block2.map_or(0, Block::offset);
        if window != 0 && !is_read {
            return message::refusal(Code::BAD_REQUEST, "only a read has later blocks");
        }
        if let Some(held) = (options.block2).and_then(|at| self.downloads.resume(target, at, now)) {
            return held;
        }
        let observe = (options.observe.filter(|_| is_read && window == 0))
            .filter(|option| matches!(option, 0 | 1))
            .map(|option| (option, self.observers.key(target.peer, token)));
        if let Some((_, key)) = observe {
            // Whatever comes of this request, it takes the place of an observation with its token.
            self.cancel(&key, outbox);
        }

        let query: Vec<&str> = target.query.iter().map(String::as_str).collect();
        let caller = Caller::Server(SHORT_SERVER_ID);
        let mut request = Request::from_segments(caller, target.method, &target.path)
            .query(&query)
            .accept(&target.accept)
            .window(window);
        if let Some((option, key)) = &observe {
            request = request.observe(*option, key);
        }
        let mut handle = |payload: &[u8], piece: Option<Block>| {
            let request = match options.content_format {
                Some(format) => request.body(format, payload),
                None => request.payload(payload),
            };
            let request = piece.map_or(request, |at| request.piece(at.offset(), at.more));
            let response = (self.handler).handle(objects, app, &request, now, &mut self.buffer);
            if let (Some((_, key)), Some(_)) = (observe, response.observe()) {
                (self.observers).add(key, token, target.clone(), options.block2, now);
            }
            self.downloads.start(target, options.block2, &response, now)
        };
        match options.block1 {
            Some(block) => self.upload.take(target, block, &packet.payload, handle),
            None => handle(&packet.payload, None),
        }
    }

    /// Sends the notifications that are due.
    pub(crate) fn notify<A>(
        &mut self,
        (objects, app): (&mut S, &mut A),
        outbox: &mut Outbox,
        now: Millis,
    ) where
        S: Serves<A>,
    {
        while let Some(due) = self.handler.notify(objects, app, now, &mut self.buffer) {
            let Some(observer) = self.observers.get(due.token()) else {
                continue;
            };
            let (response, confirmable) = (due.response(), due.confirmable().unwrap_or(true));
            let packet = (self.downloads).start(&observer.target, observer.block, response, now);
            let packet = observer.address(packet, confirmable, now);
            if response.code().is_success() {
                observer.deliver(packet, outbox, now);
            } else {
                outbox.send(observer.target.peer, packet, now);
                self.observers.remove(Some(due.token()), outbox);
            }
        }
    }

    /// Ends the observation whose notification was reset, or never acknowledged.
    pub(crate) fn undelivered(&mut self, peer: SocketAddr, id: u16, outbox: &mut Outbox) {
        if let Some(observer) = self.observers.recipient(peer, id) {
            let key = observer.key();
            self.cancel(&key, outbox);
        }
    }

    fn cancel(&mut self, key: &[u8], outbox: &mut Outbox) {
        self.handler.cancel(SHORT_SERVER_ID, key);
        self.observers.remove(Some(key), outbox);
    }

    pub(crate) fn cancel_all(&mut self, outbox: &mut Outbox) {
        self.handler.cancel_all(SHORT_SERVER_ID);
        self.observers.remove(None, outbox);
    }
}
