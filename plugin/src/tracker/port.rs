//! One UDP port, its thread, and the instances that listen to it.

use std::io::{self, ErrorKind};
use std::net::{Ipv4Addr, UdpSocket};
use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use super::TrackerStatus;
use super::head::{Rate, Reach, TrackedHead};
use super::pose::{Pose, SharedPose};

/// How long the thread waits before it looks whether it is still wanted, or tries a taken port again.
const PAUSE: Duration = Duration::from_millis(50);
/// Far more than any tracker sends. From here on the thread rests between packets, so a flood cannot take a core.
const FLOOD_PER_SECOND: u32 = 5000;
/// Longer packets are cut, and so malformed. This also bounds how deep the decoder recurses into bundles.
const PACKET_BYTES: usize = 4096;

struct OpenPort {
    port: Arc<Port>,
    thread: Option<JoinHandle<()>>,
}

static OPEN_PORTS: Mutex<Vec<OpenPort>> = Mutex::new(Vec::new());

struct Port {
    number: u16,
    state: Mutex<PortState>,
}

#[derive(Default)]
struct PortState {
    members: Vec<(Reach, Arc<SharedPose>)>,
    /// One for each [`Reach`]: an instance that listens locally does not hear what another lets in.
    heads: [TrackedHead; 2],
    packets: Rate,
    /// Why there is no socket.
    failure: Option<io::Error>,
}

/// An instance's share in a port.
pub(super) struct Membership {
    port: Arc<Port>,
    reach: Reach,
    pose: Arc<SharedPose>,
}

impl Membership {
    pub(super) fn new(number: u16, reach: Reach, pose: Arc<SharedPose>) -> Self {
        let mut open_ports = OPEN_PORTS.lock();
        let known = open_ports.iter().find(|open| open.port.number == number).map(|open| open.port.clone());
        let is_new = known.is_none();
        let port = known.unwrap_or_else(|| Arc::new(Port { number, state: Mutex::default() }));
        let mut state = port.state.lock();
        state.members.push((reach, pose.clone()));
        state.publish();
        drop(state);
        if is_new {
            // Bound here, the port is open by the time that a state has loaded.
            let (socket, listener) = (port.bind(reach), port.clone());
            let thread = thread::Builder::new().name("periphon-tracker".into()).spawn(move || listener.listen(socket));
            let thread = thread.map_err(|error| port.state.lock().failure = Some(error)).ok();
            open_ports.push(OpenPort { port: port.clone(), thread });
        }
        Self { port, reach, pose }
    }

    pub(super) fn port(&self) -> u16 {
        self.port.number
    }

    pub(super) fn reach(&self) -> Reach {
        self.reach
    }

    pub(super) fn face_front(&self) {
        let mut state = self.port.state.lock();
        state.heads.iter_mut().for_each(TrackedHead::face_front);
        state.publish();
    }

    pub(super) fn status(&self) -> TrackerStatus {
        let (state, number) = (self.port.state.lock(), self.port.number);
        let now = Instant::now();
        let status = state.heads[self.reach as usize].status(number, now);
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
        state.members.retain(|(_, pose)| !Arc::ptr_eq(pose, &self.pose));
        self.pose.set(Pose::identity());
        if state.members.is_empty() {
            drop(state);
            for open in open_ports.extract_if(.., |open| Arc::ptr_eq(&open.port, &self.port)) {
                let _ = open.thread.map(JoinHandle::join);
            }
            // The host may unload the library next.
            open_ports.shrink_to_fit();
        }
    }
}

impl Port {
    fn bind(&self, reach: Reach) -> Option<(Reach, UdpSocket)> {
        let address = if reach == Reach::Network { Ipv4Addr::UNSPECIFIED } else { Ipv4Addr::LOCALHOST };
        let socket = UdpSocket::bind((address, self.number))
            .and_then(|socket| socket.set_read_timeout(Some(PAUSE)).map(|()| socket));
        let mut state = self.state.lock();
        state.failure = None;
        socket.map(|socket| (reach, socket)).map_err(|error| state.failure = Some(error)).ok()
    }

    /// Runs until the last member has left.
    fn listen(&self, mut bound: Option<(Reach, UdpSocket)>) {
        let mut bytes = [0; PACKET_BYTES];
        loop {
            let Some(wanted) = self.state.lock().widest_reach() else { return };
            let Some((_, socket)) = bound.as_ref().filter(|(reach, _)| *reach == wanted) else {
                drop(bound.take());
                bound = self.bind(wanted);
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
        self.members.iter().map(|&(reach, _)| reach).max_by_key(|&reach| reach as u8)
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
        for (reach, pose) in &self.members {
            pose.set(self.heads[*reach as usize].pose());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tracker::tests::packet;

    #[test]
    fn only_members_that_ask_for_the_network_hear_it() {
        let members = [Reach::Local, Reach::Network].map(|reach| (reach, Arc::<SharedPose>::default()));
        let mut state = PortState { members: members.to_vec(), ..PortState::default() };
        state.receive(&packet("/periphon/head", &[180.0, 0.0, 0.0]), false);
        assert_eq!(members.map(|(_, pose)| pose.get()), [[1.0, 0.0, 0.0, 0.0], [0.0, 0.0, 0.0, 1.0]]);
    }

    #[test]
    fn a_flood_is_noticed() {
        let mut state = PortState::default();
        assert!(!state.receive(b"noise", true));
        assert!((0..20 * FLOOD_PER_SECOND).any(|_| state.receive(b"noise", true)));
    }
}
