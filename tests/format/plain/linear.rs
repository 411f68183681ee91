//! "The linear quadtree".

use super::fields::Fields;
use super::tiles::{Bits, Tile};
use super::{Result, prefix, priors, require};

pub fn decode(Tile { w, h, .. }: Tile, fields: &mut Fields) -> Result<Vec<bool>> {
    let (mut bits, root) = (Bits::new(fields), w.max(h).next_power_of_two().max(16));
    let (mut ink, mut level, mut side) = (vec![vec![false; root]; root], vec![(0, 0, 0)], root);
    while side > 1 {
        let (set, half) = ((side.ilog2() as usize).min(3) - 1, side / 2);
        let mut next = Vec::new();
        for (x, y, code) in level {
            let pattern = prefix::read(&mut bits, &priors::file("linear")[(108 * set + code) * 81..][..81])?;
            let d = [1, 3, 9, 27].map(|weight| pattern / weight % 3);
            let corner = |q: usize| (x + q % 2 * half, y + q / 2 * half);
            let is_inside = |q: usize| corner(q).0 < w && corner(q).1 < h;
            for q in 0..4 {
                let (left, top) = corner(q);
                if half >= 8 && !is_inside(q) {
                    let like = [q & 2, q & 1].into_iter().find(|&other| is_inside(other)).unwrap_or(0);
                    require(d[q] == d[like], "a quadrant outside is not padding")?;
                } else if d[q] == 2 {
                    let others = Vec::from_iter((0..4).filter(|&other| other != q).map(|other| d[other]));
                    next.push((left, top, 27 * q + others[0] + 3 * others[1] + 9 * others[2]));
                } else {
                    ink[top..top + half].iter_mut().for_each(|row| row[left..left + half].fill(d[q] == 1));
                }
            }
        }
        (level, side) = (next, half);
    }
    let mut padded = (0..h.next_multiple_of(8)).flat_map(|y| (0..w.next_multiple_of(8)).map(move |x| (x, y)));
    require(padded.all(|(x, y)| ink[y][x] == ink[y.min(h - 1)][x.min(w - 1)]), "a pixel outside is not padding")?;
    Ok(ink[..h].iter().flat_map(|row| &row[..w]).copied().collect())
}
