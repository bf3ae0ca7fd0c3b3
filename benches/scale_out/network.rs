//! Full-duplex links to a switch that is never the limit. A transfer gets an equal share of each of its two links, and
//! runs at the smaller. What it leaves unused of the other is wasted, which errs on the slow side.

use std::collections::BTreeSet;

use trigon_coordinator::scheduler::Time;

/// Rates that differ by less than this share count as equal, or each transfer on a crowded link would move all others.
const RATE_TOLERANCE: f64 = 0.02;

/// Carries payloads of type `T` between nodes, which are numbered from 0.
pub struct Network<T> {
    /// The speed of each node's link.
    bytes_per_second: Vec<f64>,
    /// Every transfer so far. The other fields hold positions in this.
    transfers: Vec<Transfer<T>>,
    /// For each node, the transfers under way from it.
    outgoing: Vec<Vec<usize>>,
    /// For each node, the transfers under way to it.
    incoming: Vec<Vec<usize>>,
    /// The transfers under way, by when they end.
    arrivals: BTreeSet<(Time, usize)>,
}

struct Transfer<T> {
    from: usize,
    to: usize,
    payload: T,
    /// In bytes a second.
    rate: f64,
    /// When it ends, if the rate stays.
    end: Time,
}

impl<T: Copy> Network<T> {
    pub fn new(bytes_per_second: Vec<f64>) -> Self {
        let nodes = bytes_per_second.len();
        Self {
            bytes_per_second,
            transfers: Vec::new(),
            outgoing: vec![Vec::new(); nodes],
            incoming: vec![Vec::new(); nodes],
            arrivals: BTreeSet::new(),
        }
    }

    pub fn send(&mut self, now: Time, from: usize, to: usize, bytes: u64, payload: T) {
        let id = self.transfers.len();
        let rate = self.bytes_per_second[from].min(self.bytes_per_second[to]);
        let end = now + Time::from_secs_f64(bytes as f64 / rate);
        self.transfers.push(Transfer { from, to, payload, rate, end });

        self.arrivals.insert((end, id));
        self.outgoing[from].push(id);
        self.incoming[to].push(id);
        self.share_links(now, from, to);
    }

    pub fn next_arrival(&self) -> Option<Time> {
        self.arrivals.first().map(|&(end, _)| end)
    }

    /// Ends the transfer that is the next to end.
    pub fn take_arrival(&mut self) -> T {
        let (now, id) = self.arrivals.pop_first().expect("a transfer is under way");
        let Transfer { from, to, payload, .. } = self.transfers[id];
        self.outgoing[from].retain(|&other| other != id);
        self.incoming[to].retain(|&other| other != id);
        self.share_links(now, from, to);
        payload
    }

    /// Works out anew the rate and the end of each transfer on two links.
    fn share_links(&mut self, now: Time, from: usize, to: usize) {
        for &id in self.outgoing[from].iter().chain(&self.incoming[to]) {
            let transfer = &mut self.transfers[id];
            let sending = self.bytes_per_second[transfer.from] / self.outgoing[transfer.from].len() as f64;
            let receiving = self.bytes_per_second[transfer.to] / self.incoming[transfer.to].len() as f64;
            let rate = sending.min(receiving);
            if (rate / transfer.rate - 1.0).abs() <= RATE_TOLERANCE {
                continue;
            }

            self.arrivals.remove(&(transfer.end, id));
            let time_left = (transfer.end - now).mul_f64(transfer.rate / rate);
            transfer.end = now + time_left;
            transfer.rate = rate;
            self.arrivals.insert((transfer.end, id));
        }
    }
}
