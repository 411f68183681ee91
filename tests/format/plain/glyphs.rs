//! "Segments" and "Glyphs".

use super::glyph_numbers::NumberModel;
use super::glyph_pixels::{Frame, PixelModels};
use super::notation::{int, log};
use super::range::RangeDecoder;
use super::{Met, Result, require};

#[derive(Clone, Default)]
struct Class {
    sums: Frame,
    members: i64,
    family: i64,
    drop: i64,
    seen: i64,
    support: i64,
    own: i64,
}

/// The numbers that go on from glyph to glyph.
#[derive(Default)]
struct State {
    n: i64,
    step: i64,
    x0: i64,
    y0: i64,
    x: i64,
    base: i64,
    before: i64,
    gap: i64,
    rise: i64,
    kinds: i64,
    lately: i64,
    h: [i64; 3],
    frame_pixels: i64,
    box_pixels: i64,
}

pub struct Sheet {
    /// The glyphs of each page, in raster order.
    pub pages: Vec<Vec<bool>>,
    width: i64,
    height: i64,
    numbers: NumberModel,
    pixels: PixelModels,
    /// From "class" 0 on.
    classes: Vec<Class>,
    state: State,
}

fn far(v: i64) -> i64 {
    v.clamp(-(1 << 20), 1 << 20)
}

fn join(a: i64, b: i64) -> i64 {
    (a * 0x2f0b_4c47 + b) & 0xffff_ffff
}

impl Sheet {
    pub fn new(width: usize, height: usize, pages: usize) -> Self {
        let s = (width * height * pages / 64).clamp(4096, 262_144);
        Self {
            pages: vec![vec![false; width * height]; pages],
            width: width as i64,
            height: height as i64,
            numbers: NumberModel::new(s),
            pixels: PixelModels::new(s),
            classes: vec![Class::default()],
            state: State::default(),
        }
    }

    /// Decodes the segment of the strip that starts at row `top`.
    pub fn segment(&mut self, bytes: &[u8], top: usize, met: &mut Met) -> Result<()> {
        let range = &mut RangeDecoder::new(bytes);
        for page in 0..self.pages.len() {
            while self.numbers.count(range, (12, &[]), 1) == 1 {
                let s = &mut self.state;
                let k = log(s.n + 1);
                s.step = self.numbers.signed(range, (9, &[s.step, k, s.x0 >> 7]));
                s.x0 = far(
                    s.x0 + self.numbers.signed(range, (8, &[s.x0 >> 2, s.x0 >> 6, join(k, log(s.step.abs() + 1))]))
                );
                s.y0 = far(s.y0 + s.step);
                (s.x, s.base, s.n, s.before, s.gap, s.rise) = (s.x0, 16 * s.y0, 0, 0, 0, 0);
                while let Some((left, corner, frame)) = self.glyph(range, met)? {
                    for (i, _) in (0..).zip(&frame.cells).filter(|&(_, &cell)| cell == 1) {
                        let (x, y) = (left + i % frame.w, corner + i / frame.w);
                        if (0..self.width).contains(&x) && (top as i64..self.height).contains(&y) {
                            self.pages[page][(y * self.width + x) as usize] = true;
                        }
                    }
                    self.state.n += 1;
                }
            }
        }
        range.finish()
    }

    /// The corner and the pixels of the next glyph's frame, unless the line ends.
    fn glyph(&mut self, range: &mut RangeDecoder, met: &mut Met) -> Result<Option<(i64, i64, Frame)>> {
        let (s, numbers, count) = (&mut self.state, &mut self.numbers, self.classes.len() as i64 - 1);
        let contexts = [s.kinds & 15, s.h[0], s.n.min(3) << 8 | s.kinds & 255, s.x >> 5];
        let kind = numbers.count(range, (0, &contexts), 2 + int(s.n > 0));
        s.kinds = (s.kinds << 2 | kind) & 0xffff_ffff;
        if kind == 3 {
            return Ok(None);
        }
        met.insert(["member glyph", "like glyph", "fresh glyph"][kind as usize]);
        require(kind == 2 || count > 0, "a glyph needs a class")?;
        let [f1, f2, f3] = s.h.map(|c| self.classes[c as usize].family);
        let contexts = [f1, join(f1, f2), join(join(f1, f2), f3), kind];
        let mut c = if kind == 2 { 0 } else { 1 + numbers.count(range, (1, &contexts), count - 1) };
        let (cw, ch) = (self.classes[c as usize].sums.w - 4, self.classes[c as usize].sums.h - 4);
        let (w, h, m) = match kind {
            0 => (cw, ch, 2),
            1 => {
                let dh = numbers.signed(range, (7, &[c - 1, ch]));
                (cw + numbers.signed(range, (6, &[c - 1, cw, dh])), ch + dh, 0)
            }
            _ => {
                let h = 1 + numbers.count(range, (5, &[s.kinds & 63]), 247);
                (1 + numbers.count(range, (4, &[h - 1, (h - 1) / 4, log(h)]), 119), h, 0)
            }
        };
        require((1..=120).contains(&w) && (1..=248).contains(&h), "a glyph's box is out of range")?;
        s.frame_pixels += (w + 2 * m) * (h + 2 * m) + 128;
        require(s.frame_pixels <= 2 * self.width * self.height * self.pages.len() as i64, "too many glyphs")?;

        let (bottom, d) = self.place(range, kind, c, h, met);
        let frame = match kind {
            2 => self.pixels.alone(range, w, h),
            _ => self.guided(range, kind, c, [w + 2 * m, h + 2 * m], met),
        };
        let (s, class) = (&mut self.state, &mut self.classes[c as usize]);
        let left = s.x - m;
        (s.x, s.before) = (s.x + w, if kind == 0 { c } else { 0 });
        if kind == 0 && class.members < 255 {
            class.members += 1;
            class.sums.cells.iter_mut().zip(&frame.cells).for_each(|(sum, pixel)| *sum += pixel);
        } else if kind == 0 {
            met.insert("full class");
        } else if self.numbers.count(range, (10, &[kind, h / 4, w / 4, log(count + 1)]), 1) == 1 {
            s.box_pixels += w * h;
            require(count < 65_536 && s.box_pixels <= 1 << 24, "too many classes")?;
            let sums = Frame::from_fn(w + 4, h + 4, |u, v| frame.at(u - 2, v - 2));
            let (family, drop) = (if kind == 1 { class.family } else { count + 1 }, class.drop + d);
            self.classes.push(Class { sums, members: 1, family, drop, seen: 1, support: 0, own: 0 });
            (c, s.before) = (count + 1, count + 1);
        }
        s.h = [c, s.h[0], s.h[1]];
        Ok(Some((left, bottom - h - m, frame)))
    }

    /// Moves `x` to the glyph, and gives `bottom` and `d`.
    fn place(&mut self, range: &mut RangeDecoder, kind: i64, c: i64, h: i64, met: &mut Met) -> (i64, i64) {
        let (s, class) = (&mut self.state, &mut self.classes[c as usize]);
        if s.n > 0 {
            let contexts = [c, s.before, join(c, s.before), s.gap.clamp(0, 32) / 4];
            s.gap = self.numbers.signed(range, (if kind == 0 { 2 } else { 13 }, &contexts));
            s.x = far(s.x + s.gap);
        }
        let (e, trust) = (s.base + class.drop + 8, log(class.seen + 1).min(3));
        let contexts = [
            join(c, e >> 3 & 1),
            (e & 14) << 4 | trust << 2 | (class.support / 3),
            join(s.rise.clamp(-3, 3), e >> 2 & 3),
            join(h, s.n.min(1)),
        ];
        let r = self.numbers.signed(range, (if kind == 0 { 3 } else { 14 }, &contexts));
        let bottom = far((e >> 4) + r);
        let d = 16 * bottom - s.base - class.drop;
        if kind == 0 {
            if d.abs() <= 56 {
                s.base += (d * (trust + 1)) >> 3;
                class.support = (class.support + 1).min(8);
                class.drop += d / (class.seen + 1).min(16);
            } else if class.support == 0 {
                met.insert("moved class");
                class.drop += d;
            } else if (r - s.rise).abs() <= 1 && s.rise.abs() > 1 {
                met.insert("moved baseline");
                s.base += d;
            } else {
                met.insert("raised glyph");
                class.support -= 1;
            }
            class.seen += 1;
        }
        (s.base, s.rise) = (far(s.base), r);
        (bottom, d)
    }

    fn guided(&mut self, range: &mut RangeDecoder, kind: i64, c: i64, [fw, fh]: [i64; 2], met: &mut Met) -> Frame {
        let (s, class) = (&mut self.state, &mut self.classes[c as usize]);
        let Class { ref sums, members, .. } = *class;
        let levels = Frame::from_fn(fw, fh, |u, v| match sums.at(u + ((sums.w - fw) >> 1), v + ((sums.h - fh) >> 1)) {
            sum if 2 * sum <= members => (512 * sum / members).isqrt(),
            sum => 31 - (512 * (members - sum) / members).isqrt(),
        });
        let many = if kind == 0 { members } else { 0 };
        let k = log(many + 1);
        let contexts =
            [(c - 1) << 1 | int(kind == 0), k << 4 | log(fw * fh), k << 8 | s.lately & 63, k << 8 | class.own];
        let fidelity = self.numbers.count(range, (11, &contexts), 2);
        met.insert(["tame glyph", "exact glyph", "wild glyph"][fidelity as usize]);
        (s.lately, class.own) = ((s.lately << 2 | fidelity) & 0xffff_ffff, (class.own << 2 | fidelity) & 255);
        self.pixels.guided(range, &levels, many, fidelity)
    }
}
