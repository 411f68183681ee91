//! Codes the segments of a sheet. All that is learned goes on from one to the next.

use fearless_simd::Simd;

use super::alone::Alone;
use super::class::{Class, Reference};
use super::guided::{Fidelity, Guided};
use super::numbers::{Field, Numbers, mix};
use super::pen::{Pen, Seat};
use super::plane::Plane;
use super::priors::AllPriors;
use super::script::{Budget, Glyph, Line, Origin, Segment};
use super::shape::{MARGIN, MOST_HEIGHT, MOST_WIDTH, Placed};
use crate::coding::model::Coder;
use crate::geometry::Size;
use crate::raster::tile::TILE_SIDE;
use crate::simd::vectorized;

/// A glyph's first number.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Member,
    Like,
    Fresh,
    EndOfLine,
}

/// Codes each segment with its own coder. Gives how many of them make sense and keep to the budget.
///
/// A decoder passes segments that have no lines, and gets their glyphs painted on `pages`.
pub(super) fn code<C: Coder>(coders: &mut [C], priors: &AllPriors, segments: &[Segment], pages: &mut [Plane]) -> usize {
    vectorized!(simd => {
        let mut stream = Stream::new(simd, priors, pages[0].size(), pages.len());
        for (number, (coder, segment)) in coders.iter_mut().zip(segments).enumerate() {
            for (lines, page) in segment.pages.iter().zip(pages.iter_mut()) {
                if stream.code_lines(coder, lines, page, segment.strip * TILE_SIDE).is_none() {
                    return number;
                }
            }
        }
        segments.len()
    })
}

struct Stream<S: Simd> {
    numbers: Numbers<S>,
    guided: Guided<S>,
    alone: Alone<S>,
    reference: Reference,
    classes: Vec<Known>,
    budget: Budget,
    pen: Pen,
    /// The last three glyphs, latest first, as one more than the class that each joined or founded, or else as 0.
    history: [u32; 3],
    /// The last few of each, in two bits apiece.
    kinds: u32,
    fidelities: u32,
}

/// A class, and what else is known of it.
struct Known {
    class: Class,
    /// The latest fidelities of its glyphs.
    fidelities: u8,
    /// The class that it was made from, or else itself. Such classes are mostly the same letter.
    family: u32,
}

impl<S: Simd> Stream<S> {
    fn new(simd: S, [numbers, guided, alone]: &AllPriors, size: Size, pages: usize) -> Self {
        let slots = (size.area() * pages as u64 / 64).clamp(1 << 12, 1 << 18) as u32;
        Self {
            numbers: Numbers::new(simd, numbers, 2 * slots),
            guided: Guided::new(simd, guided),
            alone: Alone::new(simd, alone, slots),
            reference: Reference::new(),
            classes: Vec::new(),
            budget: Budget::new(size, pages),
            pen: Pen::default(),
            history: [0; 3],
            kinds: 0,
            fidelities: 0,
        }
    }

    /// Codes a page's lines in the segment that starts at row `top`.
    #[inline(always)]
    fn code_lines<C: Coder>(&mut self, coder: &mut C, lines: &[Line], page: &mut Plane, top: u32) -> Option<()> {
        let (mut lines, mut frame) = (lines.iter(), Placed::default());
        loop {
            let line = lines.next();
            if self.numbers.code(coder, Field::MoreLines, [0; _], 1, line.is_some().into()) == 0 {
                return Some(());
            }
            let start = line.map_or([0; 2], |line| [line.glyphs[0].seat().left, line.baseline]);
            self.pen.start_line(coder, &mut self.numbers, start);
            let mut glyphs = line.into_iter().flat_map(|line| &line.glyphs);
            while self.code_glyph(coder, glyphs.next(), &mut frame)? {
                if C::DECODES {
                    page.paint(&frame, top);
                }
            }
        }
    }

    /// Codes the next glyph of a line into `frame`, or else that there is none.
    #[inline(always)]
    fn code_glyph<C: Coder>(&mut self, coder: &mut C, glyph: Option<&Glyph>, frame: &mut Placed) -> Option<bool> {
        let blank = Glyph::default();
        let source = glyph.unwrap_or(&blank);
        let (kind, class) = match source.origin {
            _ if glyph.is_none() => (Kind::EndOfLine, 0),
            Origin::Member(class) => (Kind::Member, class),
            Origin::Like(class) => (Kind::Like, class),
            Origin::Fresh => (Kind::Fresh, 0),
        };
        let [last, second, _] = self.history;
        let family = |latest: u32| latest.checked_sub(1).map_or(0, |class| self.classes[class as usize].family + 1);
        let [last_family, second_family, third_family] = self.history.map(family);
        let pen = &self.pen;
        let contexts = [self.kinds & 15, last, pen.glyphs.min(3) << 8 | self.kinds & 255, (pen.x >> 5) as u32];
        // No line is empty.
        let kinds = &[Kind::Member, Kind::Like, Kind::Fresh, Kind::EndOfLine][..3 + usize::from(pen.glyphs > 0)];
        let kind = kinds[self.numbers.code(coder, Field::Kind, contexts, kinds.len() as u32 - 1, kind as u32) as usize];
        self.kinds = self.kinds << 2 | kind as u32;
        let class = match kind {
            Kind::EndOfLine => return Some(false),
            Kind::Fresh => None,
            Kind::Member | Kind::Like => {
                let pair = mix(last_family, second_family);
                let contexts = [last_family, pair, mix(pair, third_family), kind as u32];
                let most = self.classes.len().checked_sub(1)? as u32;
                Some(self.numbers.code(coder, Field::Class, contexts, most, class))
            }
        };
        let member_of = class.filter(|_| kind == Kind::Member);
        let size = match member_of {
            Some(class) => self.classes[class as usize].class.size,
            None => self.code_size(coder, class, source.frame.shape.size())?,
        };
        self.budget.take_frame(size).then_some(())?;
        let margin = if member_of.is_some() { MARGIN } else { 0 };
        let seat = Seat { width: (size.width - 2 * margin) as i32, height: size.height - 2 * margin, ..source.seat() };
        let Seat { left, bottom, .. } = self.pen.code(coder, &mut self.numbers, class, member_of.is_some(), seat);
        (frame.x, frame.y) = (left - margin as i32, bottom - (size.height - margin) as i32);
        // A distance that is too long to code would move the glyph.
        (C::DECODES || (frame.x, frame.y) == (source.frame.x, source.frame.y)).then_some(())?;

        frame.shape.width = size.width;
        frame.shape.rows.clone_from(&source.frame.shape.rows);
        frame.shape.rows.resize(size.height as usize, 0);
        match class {
            Some(class) => self.code_guided(coder, class, member_of.is_some(), frame),
            None => self.alone.code(coder, &mut frame.shape),
        }
        let mut latest = member_of;
        if let Some(class) = member_of {
            self.classes[class as usize].class.add(&frame.shape);
        } else {
            let contexts = [kind as u32, size.height / 4, size.width / 4, (self.classes.len() as u32 + 1).ilog2()];
            if self.numbers.code(coder, Field::Founds, contexts, 1, source.founds.into()) == 1 {
                self.budget.take_class(size).then_some(())?;
                let own = *latest.insert(self.classes.len() as u32);
                let family = class.map_or(own, |class| self.classes[class as usize].family);
                self.pen.found();
                self.classes.push(Known { class: Class::founded(&frame.shape), fidelities: 0, family });
            }
        }
        self.history = [latest.or(class).map_or(0, |class| class + 1), last, second];
        Some(true)
    }

    /// Codes a bounding box, against that of the first member of the class that it is like.
    #[inline(always)]
    fn code_size(&mut self, coder: &mut impl Coder, like: Option<u32>, size: Size) -> Option<Size> {
        let most = Size::new(MOST_WIDTH - 2 * MARGIN, MOST_HEIGHT - 2 * MARGIN);
        let Some(class) = like else {
            let height = self.numbers.code(
                coder,
                Field::Height,
                [self.kinds & 63, 0, 0, 0],
                most.height - 1,
                size.height.wrapping_sub(1),
            );
            let width = self.numbers.code(
                coder,
                Field::Width,
                [height, height / 4, (height + 1).ilog2(), 0],
                most.width - 1,
                size.width.wrapping_sub(1),
            );
            return Some(Size::new(width + 1, height + 1));
        };
        let model = self.classes[class as usize].class.size;
        let [width, height] = [model.width, model.height].map(|side| (side - 2 * MARGIN) as i32);
        let taller =
            self.numbers.code_signed(coder, Field::Taller, [class, height as u32, 0, 0], size.height as i32 - height);
        let wider = self.numbers.code_signed(
            coder,
            Field::Wider,
            [class, width as u32, taller as u32, 0],
            size.width as i32 - width,
        );
        let size = Size::new((width + wider) as u32, (height + taller) as u32);
        ((1..=most.width).contains(&size.width) && (1..=most.height).contains(&size.height)).then_some(size)
    }

    #[inline(always)]
    fn code_guided<C: Coder>(&mut self, coder: &mut C, class: u32, is_member: bool, frame: &mut Placed) {
        let known = &mut self.classes[class as usize];
        self.reference.load(&known.class, frame.shape.size());
        let members = if is_member { known.class.members } else { 0 };
        let fidelity = if C::DECODES { Fidelity::Tame } else { Fidelity::of(&frame.shape, &self.reference) };
        let age = (u32::from(members) + 1).ilog2();
        let size = frame.shape.size().area().ilog2();
        let contexts = [
            class << 1 | u32::from(is_member),
            age << 4 | size,
            age << 8 | self.fidelities & 63,
            age << 8 | u32::from(known.fidelities),
        ];
        let fidelity = Fidelity::ALL[self.numbers.code(coder, Field::Fidelity, contexts, 2, fidelity as u32) as usize];
        (self.fidelities, known.fidelities) =
            (self.fidelities << 2 | fidelity as u32, known.fidelities << 2 | fidelity as u8);
        self.guided.code(coder, &mut frame.shape, &self.reference, members, fidelity);
    }
}
