//! The values that a pixel may have if it is not that to its west, the likeliest first.

use super::scene::{Scene, Spot};

/// Where values are looked for first: pages back, columns right and rows down.
const NEAREST: [(usize, isize, isize); 9] =
    [(0, 0, -1), (1, 0, 0), (0, 1, -1), (1, 1, 0), (1, 0, 1), (0, -1, -1), (1, -1, 0), (1, 0, -1), (2, 0, 0)];
/// Then in rings at these distances.
const DISTANCES: [isize; 7] = [1, 2, 3, 5, 8, 12, 18];
#[rustfmt::skip]
const RING: [(usize, isize, isize); 12] = [
    (0, -1, 0), (0, 0, -1), (0, 1, -1), (0, -1, -1),
    (1, 1, 0), (1, 0, 1), (1, -1, 0), (1, 0, -1), (1, 1, 1), (1, -1, 1), (1, 1, -1), (1, -1, -1),
];
/// No more values from nearby are tried once so many are ruled out.
const MOST_NEARBY: usize = 10;
const MOST_RECENT: usize = 12;

pub(super) enum Candidate {
    /// A value, and a number under 32 for where it was found.
    Nearby(u16, u32),
    /// The first value that has not appeared yet.
    New,
    Recent(u16, u32),
}

#[derive(Default)]
pub(super) struct Candidates {
    /// The last values that were not found nearby, the latest first.
    recent: Vec<u16>,
    pub ruled_out: Vec<u16>,
    step: usize,
}

impl Candidates {
    pub fn start(&mut self, west: u16) {
        self.ruled_out.clear();
        self.ruled_out.push(west);
        self.step = 0;
    }

    /// The next that is not ruled out.
    pub fn next(&mut self, scene: &Scene, Spot { place, .. }: Spot) -> Option<Candidate> {
        const NEW_STEP: usize = NEAREST.len() + RING.len() * DISTANCES.len();
        const FIRST_RECENT_SOURCE: usize = 1 + NEAREST.len() + DISTANCES.len();
        loop {
            let step = if self.ruled_out.len() < MOST_NEARBY { self.step } else { self.step.max(NEW_STEP) };
            self.step = step + 1;
            let (value, source) = match step {
                NEW_STEP => return Some(Candidate::New),
                _ if step > NEW_STEP => {
                    let rank = step - NEW_STEP - 1;
                    (*self.recent.get(rank)?, FIRST_RECENT_SOURCE + rank)
                }
                _ if step < NEAREST.len() => {
                    let (back, right, down) = NEAREST[step];
                    (scene.planes[back].at(place, right, down), 1 + step)
                }
                _ => {
                    let (ring, turn) = ((step - NEAREST.len()) / RING.len(), (step - NEAREST.len()) % RING.len());
                    let ((back, right, down), distance) = (RING[turn], DISTANCES[ring]);
                    (scene.planes[back].at(place, right * distance, down * distance), 1 + NEAREST.len() + ring)
                }
            };
            if !self.ruled_out.contains(&value) {
                let kind = if step < NEW_STEP { Candidate::Nearby } else { Candidate::Recent };
                return Some(kind(value, source as u32));
            }
        }
    }

    /// Notes a value that was not nearby, and gives it back.
    pub fn remember(&mut self, value: u16) -> u16 {
        self.recent.retain(|&other| other != value);
        self.recent.insert(0, value);
        self.recent.truncate(MOST_RECENT);
        value
    }
}
