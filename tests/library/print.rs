//! Pages of made-up print, for all that tests glyphs.

use fastrand::Rng;

/// The ink of a page in raster order: lines in one alphabet of strokes, as a scanner blurs them, and a rule down the side.
///
/// Some letters are exact copies, some touch, some are raised or blotted, and some are cut by the edges of the page.
pub fn page(seed: u64, width: usize, height: usize, line_pitch: usize) -> Vec<bool> {
    let mut dice = Rng::with_seed(7);
    let stroke = |dice: &mut Rng| [14.0, 20.0, 14.0, 20.0].map(|side| side * dice.f32());
    let alphabet = Vec::from_iter((0..12).map(|_| [(); 3].map(|()| stroke(&mut dice))));
    let (mut dice, mut ink) = (Rng::with_seed(seed), vec![false; width * height]);
    for top in (0..height).step_by(line_pitch) {
        let (mut left, mut shift) = (-4.0, -6.0);
        while left < width as f32 {
            let letter = dice.usize(..alphabet.len()).min(dice.usize(..alphabet.len()));
            let is_copy = letter == 1;
            shift = if dice.u8(..25) == 0 { -11.0 + 10.0 * dice.f32() } else { shift };
            let lift = if dice.u8(..30) == 0 { 7.0 } else { 0.0 };
            let corner =
                [left, top as f32 + shift - lift].map(|at| at.floor() + if is_copy { 0.0 } else { dice.f32() });
            let boldness = if dice.u8(..25) == 0 { 2.4 } else { 1.7 };
            let blot = (dice.u8(..20) == 0).then(|| [dice.i32(0..14), dice.i32(0..20)]);
            for (dx, dy) in (-4..19).flat_map(|dx| (-4..25).map(move |dy| (dx, dy))) {
                let (x, y) = (corner[0].floor() as i32 + dx, corner[1].floor() as i32 + dy);
                let point = [x as f32 - corner[0], y as f32 - corner[1]];
                let reach = if is_copy { 1.7 } else { boldness + 0.4 * (dice.f32() - 0.5) };
                let is_ink = alphabet[letter].iter().any(|&stroke| distance(point, stroke) < reach);
                let is_blot = blot.is_some_and(|[u, v]| dx == u && (v - 4..v).contains(&dy));
                if (is_ink || is_blot) && (0..width as i32).contains(&x) && (0..height as i32).contains(&y) {
                    ink[y as usize * width + x as usize] = true;
                }
            }
            left += [11.0, 21.0, 21.0, 22.0, 22.0, 23.0, 23.0, 36.0][dice.usize(..8)];
        }
    }
    ink.chunks_mut(width).take(300).for_each(|row| row[width / 2] = true);
    ink
}

fn distance([x, y]: [f32; 2], [x0, y0, x1, y1]: [f32; 4]) -> f32 {
    let (dx, dy) = (x1 - x0, y1 - y0);
    let along = (((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy)).clamp(0.0, 1.0);
    let (across, down) = (x - x0 - along * dx, y - y0 - along * dy);
    (across * across + down * down).sqrt()
}
