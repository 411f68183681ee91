//! The shortest route for a square of one pixel that may slide in any direction over the set pixels.
//!
//! Its centre keeps at least 1 from the centre of each clear pixel, across or down. Every 8-connected route that cuts no
//! corner does that too, so none is shorter. The route bends only at *corners*: set pixels with a clear one diagonally
//! next to them and set ones between. What a corner can see is decided in integers.

mod cone;
mod search;
mod slabs;

use self::slabs::Slabs;
use crate::error::{Error, Result};
use crate::geometry::Centre;
use crate::mask::Mask;
use crate::note::Remedy;
use crate::raster::Limits;

/// Straight legs between pixel centres, from [`Mask::path`].
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Route {
    points: Vec<(u32, u32)>,
}

impl Route {
    /// The column and the row of the start, of each bend and of the end. A route that goes nowhere has one point.
    pub fn points(&self) -> &[(u32, u32)] {
        &self.points
    }

    /// The sum of the legs, in pixels.
    pub fn length(&self) -> f64 {
        let centres = self.points.iter().map(|&(x, y)| Centre::of_pixel(x, y));
        centres.clone().zip(centres.skip(1)).fold(0.0, |length, (from, to)| length + (to - from).length())
    }
}

impl Mask {
    /// The shortest route between two set pixels that stays half a pixel clear of the others, or `None` if there is none.
    ///
    /// Its legs run at any angle. It is never longer than the shortest 8-connected route that cuts no corner, and exists
    /// whenever that does. Each call sorts the leaves; the search then follows the obstacles' corners, not the area.
    ///
    /// ```
    /// use qtc::{Limits, Mask, Rect};
    ///
    /// let free = !Mask::from_rect(100, 100, Rect::new(31, 0, 9, 40));
    /// let route = free.path((0, 0), (70, 0), Limits::default())?.expect("the wall has an end");
    /// assert_eq!(route.points(), [(0, 0), (30, 40), (40, 40), (70, 0)]);
    /// assert_eq!(route.length(), 110.0);
    /// # Ok::<(), qtc::Error>(())
    /// ```
    ///
    /// # Errors
    /// If an end is clear or outside the image, or the search would take more memory than the limits allow.
    pub fn path(&self, from: (u32, u32), to: (u32, u32), limits: Limits) -> Result<Option<Route>> {
        let (start, goal) = (self.route_end("start", from)?, self.route_end("end", to)?);
        let Some(mut points) = search::shortest(self, &Slabs::new(self, limits)?, start, goal, limits)? else {
            return Ok(None);
        };
        points = Vec::from_iter((0..points.len()).filter(|&at| is_end_or_bend(&points, at)).map(|at| points[at]));
        Ok(Some(Route { points: points.iter().map(|point| (point.x as u32, point.y as u32)).collect() }))
    }

    fn route_end(&self, name: &str, (x, y): (u32, u32)) -> Result<Centre> {
        let size = self.size();
        let refuse = |fault: &str| Error::invalid(format!("the route's {name}, {x},{y}, {fault}"));
        if x >= size.width || y >= size.height {
            Err(refuse(&format!("is outside the {size} image; columns and rows count from 0")))
        } else if !self.get(x, y) {
            Err(refuse("is on an obstacle").or("choose a set pixel").or(Remedy::NameForeground { likely: None }))
        } else {
            Ok(Centre::of_pixel(x, y))
        }
    }
}

fn is_end_or_bend(points: &[Centre], at: usize) -> bool {
    at == 0 || at + 1 == points.len() || (points[at] - points[at - 1]).cross(points[at + 1] - points[at]) != 0
}
