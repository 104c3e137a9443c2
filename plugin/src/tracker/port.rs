//! One UDP port, its threads, and the instances that listen to it.

use std::io::{self, ErrorKind};
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, UdpSocket};
use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use super::dialects::Options;
use super::head::{Rate, Reach, TrackedHead};
use super::pose::{Pose, SharedPose};
use super::{Listening, TrackerStatus};

/// How long the thread waits before it looks whether it is still wanted, or tries a taken port again.
const PAUSE: Duration = Duration::from_millis(50);
/// Far more than any tracker sends. From here on the thread rests between packets, so a flood cannot take a core.
const FLOOD_PER_SECOND: u32 = 5000;
/// Longer packets are cut, and so malformed. This also bounds how deep the decoder recurses into bundles.
const PACKET_BYTES: usize = 4096;

struct OpenPort {
    port: Arc<Port>,
    threads: Vec<JoinHandle<()>>,
}

static OPEN_PORTS: Mutex<Vec<OpenPort>> = Mutex::new(Vec::new());

struct Port {
    number: u16,
    state: Mutex<PortState>,
}

/// Each has a socket and a thread.
#[derive(Clone, Copy, PartialEq)]
enum Protocol {
    Ipv4,
    /// On the loopback address alone, for bridges that send to `localhost`. A computer may lack it.
    Ipv6,
}

#[derive(Clone)]
struct Member {
    reach: Reach,
    options: Options,
    pose: Arc<SharedPose>,
}

#[derive(Default)]
struct PortState {
    members: Vec<Member>,
    /// One for each [`Reach`]: an instance that listens locally does not hear what another lets in.
    heads: [TrackedHead; 2],
    packets: Rate,
    /// Why there is no IPv4 socket.
    failure: Option<io::Error>,
}

/// An instance's share in a port.
pub(super) struct Membership {
    port: Arc<Port>,
    reach: Reach,
    pose: Arc<SharedPose>,
}

impl Membership {
    pub(super) fn new(Listening { port: number, reach, options }: Listening, pose: Arc<SharedPose>) -> Self {
        let mut open_ports = OPEN_PORTS.lock();
        let known = open_ports.iter().find(|open| open.port.number == number).map(|open| open.port.clone());
        let is_new = known.is_none();
        let port = known.unwrap_or_else(|| Arc::new(Port { number, state: Mutex::default() }));
        let mut state = port.state.lock();
        state.members.push(Member { reach, options, pose: pose.clone() });
        state.publish();
        drop(state);
        if is_new {
            let start = |protocol| {
                // Bound here, the port is open by the time that a state has loaded.
                let (socket, listener) = (port.bind(protocol, reach), port.clone());
                let builder = thread::Builder::new().name("periphon-tracker".into());
                let thread = builder.spawn(move || listener.listen(protocol, socket));
                thread.map_err(|error| port.state.lock().failure = Some(error)).ok()
            };
            let threads = [Protocol::Ipv4, Protocol::Ipv6].into_iter().filter_map(start).collect();
            open_ports.push(OpenPort { port: port.clone(), threads });
        }
        Self { port, reach, pose }
    }

    pub(super) fn listens_at(&self, port: u16, reach: Reach) -> bool {
        (self.port.number, self.reach) == (port, reach)
    }

    fn is(&self, member: &Member) -> bool {
        Arc::ptr_eq(&member.pose, &self.pose)
    }

    pub(super) fn set_options(&self, options: Options) {
        let mut state = self.port.state.lock();
        if let Some(member) = state.members.iter_mut().find(|member| self.is(member) && member.options != options) {
            member.options = options;
            state.publish();
        }
    }

    pub(super) fn face_front(&self) {
        let mut state = self.port.state.lock();
        state.heads.iter_mut().for_each(TrackedHead::face_front);
        state.publish();
    }

    pub(super) fn status(&self) -> TrackerStatus {
        let (state, number) = (self.port.state.lock(), self.port.number);
        let now = Instant::now();
        let options = state.members.iter().find(|member| self.is(member)).map(|member| member.options);
        let status = state.heads[self.reach as usize].status(number, options.unwrap_or_default(), now);
        let problem = match &state.failure {
            Some(error) if error.kind() == ErrorKind::AddrInUse => {
                format!("Another program or plugin has UDP port {number}. Close it, or choose another port.")
            }
            Some(error) => format!("UDP port {number} cannot be opened: {error}."),
            None if state.packets.per_second(now) >= FLOOD_PER_SECOND => {
                format!("Over {FLOOD_PER_SECOND} packets a second flood port {number}, so poses are late or lost.")
            }
            None => return status,
        };
        TrackerStatus { problem: Some(problem), ..status }
    }
}

impl Drop for Membership {
    fn drop(&mut self) {
        // Held to the end, so that nobody opens this port again before it is free.
        let mut open_ports = OPEN_PORTS.lock();
        let mut state = self.port.state.lock();
        state.members.retain(|member| !self.is(member));
        self.pose.set(Pose::identity());
        if state.members.is_empty() {
            drop(state);
            for open in open_ports.extract_if(.., |open| Arc::ptr_eq(&open.port, &self.port)) {
                open.threads.into_iter().for_each(|thread| _ = thread.join());
            }
            // The host may unload the library next.
            open_ports.shrink_to_fit();
        }
    }
}

impl Port {
    fn bind(&self, protocol: Protocol, reach: Reach) -> Option<(Reach, UdpSocket)> {
        let address: IpAddr = match (protocol, reach) {
            (Protocol::Ipv6, _) => Ipv6Addr::LOCALHOST.into(),
            (Protocol::Ipv4, Reach::Local) => Ipv4Addr::LOCALHOST.into(),
            (Protocol::Ipv4, Reach::Network) => Ipv4Addr::UNSPECIFIED.into(),
        };
        let socket = UdpSocket::bind((address, self.number))
            .and_then(|socket| socket.set_read_timeout(Some(PAUSE)).map(|()| socket));
        let (socket, failure) = socket.map_or_else(|error| (None, Some(error)), |socket| (Some((reach, socket)), None));
        if protocol == Protocol::Ipv4 {
            self.state.lock().failure = failure;
        }
        socket
    }

    /// Runs until the last member has left.
    fn listen(&self, protocol: Protocol, mut bound: Option<(Reach, UdpSocket)>) {
        let mut bytes = [0; PACKET_BYTES];
        loop {
            let Some(wanted) = self.state.lock().widest_reach() else { return };
            let Some((_, socket)) = bound.as_ref().filter(|(reach, _)| *reach == wanted) else {
                drop(bound.take());
                bound = self.bind(protocol, wanted);
                if bound.is_none() {
                    thread::sleep(PAUSE);
                }
                continue;
            };
            let is_busy = match socket.recv_from(&mut bytes) {
                Ok((length, sender)) => self.state.lock().receive(&bytes[..length], sender.ip().is_loopback()),
                Err(error) => !matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut),
            };
            if is_busy {
                thread::sleep(Duration::from_secs(1) / FLOOD_PER_SECOND / 2);
            }
        }
    }
}

impl PortState {
    fn widest_reach(&self) -> Option<Reach> {
        self.members.iter().map(|member| member.reach).max_by_key(|&reach| reach as u8)
    }

    /// Returns whether the port is flooded.
    fn receive(&mut self, bytes: &[u8], is_local: bool) -> bool {
        let now = Instant::now();
        let packet = rosc::decoder::decode_udp(bytes).ok().map(|(_, packet)| packet);
        for reach in [Reach::Local, Reach::Network] {
            if is_local || reach == Reach::Network {
                self.heads[reach as usize].receive(packet.as_ref(), now);
            }
        }
        self.publish();
        self.packets.count(now);
        self.packets.per_second(now) >= FLOOD_PER_SECOND
    }

    fn publish(&self) {
        for Member { reach, options, pose } in &self.members {
            pose.set(self.heads[*reach as usize].pose(*options));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tracker::tests::packet;

    #[test]
    fn only_members_that_ask_for_the_network_hear_it() {
        let members = [Reach::Local, Reach::Network].map(|reach| Member {
            reach,
            options: Options::default(),
            pose: Arc::default(),
        });
        let mut state = PortState { members: members.to_vec(), ..PortState::default() };
        state.receive(&packet("/periphon/head", &[180.0, 0.0, 0.0]), false);
        assert_eq!(members.map(|member| member.pose.get()), [[1.0, 0.0, 0.0, 0.0], [0.0, 0.0, 0.0, 1.0]]);
    }

    #[test]
    fn a_flood_is_noticed() {
        let mut state = PortState::default();
        assert!(!state.receive(b"noise", true));
        assert!((0..20 * FLOOD_PER_SECOND).any(|_| state.receive(b"noise", true)));
    }
}
