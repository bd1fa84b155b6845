//! A device that is a future.

use std::convert::Infallible;
use std::fmt;
use std::future::poll_fn;
use std::net::{IpAddr, SocketAddr};
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Poll, Wake, Waker};

use embedded_nal_async::{AddrType, Dns, UnconnectedUdp};
use lwm2m_client::asynchronous::Clock;

use crate::device::Device;
use crate::link::Link;

type Running = Pin<Box<dyn Future<Output = ()>>>;

/// A device's own `async` loop, which waits only on its [`Link`].
///
/// To cut its power, put a new one in the rig.
pub struct Task {
    start: Option<Box<dyn FnOnce(Link) -> Running>>,
    running: Option<Running>,
}

impl Task {
    /// One that calls `main` when the rig first runs it.
    pub fn new(main: impl AsyncFnOnce(Link) + 'static) -> Self {
        Self {
            start: Some(Box::new(|link| Box::pin(async move { main(link).await }))),
            running: None,
        }
    }
}

impl fmt::Debug for Task {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Task").finish_non_exhaustive()
    }
}

struct IsWoken(AtomicBool);

impl Wake for IsWoken {
    fn wake(self: Arc<Self>) {
        self.0.store(true, Ordering::Relaxed);
    }
}

impl Device for Task {
    fn run(&mut self, link: &Link) -> Option<u64> {
        if let Some(start) = self.start.take() {
            self.running = Some(start(link.clone()));
        }
        let is_woken = Arc::new(IsWoken(AtomicBool::new(false)));
        let waker = Waker::from(is_woken.clone());
        link.alarm().set(None);
        let future = self.running.as_mut()?.as_mut();
        if future.poll(&mut Context::from_waker(&waker)).is_ready() {
            self.running = None;
            return None;
        }
        match is_woken.0.load(Ordering::Relaxed) {
            true => Some(link.now()),
            false => link.alarm().get(),
        }
    }
}

impl Clock for Link {
    fn now(&self) -> u64 {
        self.now()
    }

    fn sleep_until(&self, time: u64) -> impl Future<Output = ()> {
        poll_fn(move |_| {
            if self.now() >= time {
                return Poll::Ready(());
            }
            let alarm = self.alarm();
            alarm.set(Some(alarm.get().map_or(time, |it| it.min(time))));
            Poll::Pending
        })
    }
}

impl UnconnectedUdp for Link {
    type Error = Infallible;

    async fn send(&mut self, _: SocketAddr, to: SocketAddr, data: &[u8]) -> Result<(), Infallible> {
        self.transmit(to, data);
        Ok(())
    }

    async fn receive_into(
        &mut self,
        buffer: &mut [u8],
    ) -> Result<(usize, SocketAddr, SocketAddr), Infallible> {
        let (from, datagram) = poll_fn(|_| self.receive().map_or(Poll::Pending, Poll::Ready)).await;
        let len = datagram.len().min(buffer.len());
        buffer[..len].copy_from_slice(&datagram[..len]);
        Ok((
            datagram.len(),
            SocketAddr::from(([192, 0, 2, 1], 5683)),
            from,
        ))
    }
}

impl Dns for Link {
    type Error = Infallible;

    async fn get_host_by_name(&self, host: &str, _: AddrType) -> Result<IpAddr, Infallible> {
        Ok(self.resolve(host, 0).ip())
    }

    /// No address has a name.
    async fn get_host_by_address(&self, _: IpAddr, _: &mut [u8]) -> Result<usize, Infallible> {
        Ok(0)
    }
}
