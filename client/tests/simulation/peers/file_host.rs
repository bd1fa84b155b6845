//! The host that a firmware image is pulled from.

use super::Party;
use super::download::serve_block;
use super::endpoint::{Endpoint, Incoming};
use crate::coap::OPAQUE;
use crate::image::Image;
use crate::network::{Network, Peer};
use crate::setup::Setup;

pub(crate) struct FileHost {
    endpoint: Endpoint,
    choices: &'static [Image],
    image: Image,
}

impl FileHost {
    pub(super) fn new(setup: &Setup, net: &mut Network) -> Self {
        let choices: &[Image] = match setup.block_size {
            1024 if net.chance(60) => &Image::LARGE,
            _ => &Image::SMALL,
        };
        Self {
            endpoint: Endpoint::new(Peer::FileHost, setup),
            choices,
            image: net.pick(choices),
        }
    }

    pub(crate) fn replace_image(&mut self, net: &mut Network) {
        net.note("the file host's image is replaced");
        self.image = net.pick(self.choices);
    }
}

impl Party for FileHost {
    fn endpoint(&mut self) -> &mut Endpoint {
        &mut self.endpoint
    }

    fn take(&mut self, net: &mut Network, incoming: Incoming) {
        if let Incoming::Message(purpose, request) = incoming {
            let image = self.image;
            let misdeed = self.endpoint.conduct.towards(purpose);
            let part = |range| image.bytes(range);
            let answer = serve_block(&request, misdeed, OPAQUE, image as u8, image.len(), &part);
            self.endpoint.respond(net, &request, answer);
        }
    }

    fn due(&self) -> Option<u64> {
        self.endpoint.due()
    }

    fn restart(&mut self) {
        self.endpoint.restart();
    }
}
