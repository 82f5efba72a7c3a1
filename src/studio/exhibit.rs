//! What a model has asked of the picture.

use std::cell::{OnceCell, RefCell};
use std::collections::BTreeMap;
use std::panic::Location;
use std::rc::Rc;
use std::sync::Arc;

use serde::Serialize;

use super::Shape;
use crate::blocks::Staging;
use crate::kernel::{self, Kernel};

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Style {
    Number,
    Gauge,
    Chart,
    Hidden,
}

#[derive(Clone)]
pub(super) struct Drawing {
    pub size: [f64; 2],
    pub shapes: Rc<dyn Fn() -> Vec<Shape>>,
}

#[derive(Clone, Default)]
pub(super) struct Wish {
    pub at: Option<[f64; 2]>,
    pub style: Option<Style>,
    pub range: Option<[f64; 2]>,
    pub drawing: Option<Drawing>,
}

#[derive(Default)]
struct Wishes(RefCell<BTreeMap<String, Wish>>);

/// What the model's code and its file have asked for, by path.
pub(super) fn wishes(k: &Kernel) -> BTreeMap<String, Wish> {
    let mut wishes = k.extension::<Wishes>().0.borrow().clone();
    if let Some(staging) = k.extension::<OnceCell<Arc<Staging>>>().get() {
        for (path, at) in &staging.places {
            wishes.entry(path.clone()).or_default().at = Some(*at);
        }
        for (path, style) in &staging.styles {
            wishes.entry(path.clone()).or_default().style = Some(match *style {
                "gauge" => Style::Gauge,
                "chart" => Style::Chart,
                "hidden" => Style::Hidden,
                _ => Style::Number,
            });
        }
    }
    wishes
}

/// Picks something in the studio's picture, to place it or to choose its display.
///
/// `path` is taken under the open [`scope`](crate::scope). It names an object, a value such as `line.length`,
/// or a kind of process. The studio warns of a path that names nothing.
///
/// ```
/// use simweave::prelude::*;
/// use simweave::studio::show;
///
/// # Simulation::new(1).enter(|| {
/// let (desk, stock) = (Resource::new("desk", 2), State::new("stock", 40));
/// show("desk").at(240.0, 0.0);
/// show("stock").gauge(0.0, 60.0);
/// # });
/// ```
///
/// # Panics
///
/// Outside a simulation.
#[track_caller]
#[must_use = "say where or how to show it"]
pub fn show(path: &str) -> Exhibit {
    Exhibit(kernel::with(|k| k.path(path)))
}

/// Adds a picture of `width` by `height` pixels, with its origin at the top left.
///
/// The studio calls `shapes` for each frame, so whatever that reads is bound to the picture. It must
/// change nothing and draw no sample. A size that is not finite and above 0 is a modelling mistake.
/// The [module](self::super) has an example.
///
/// # Panics
///
/// Outside a simulation.
#[track_caller]
pub fn draw(name: &str, width: f64, height: f64, shapes: impl Fn() -> Vec<Shape> + 'static) -> Exhibit {
    let is_valid = [width, height].iter().all(|side| side.is_finite() && *side > 0.0);
    require(is_valid, || format!("the picture `{name}` is {width} by {height}: give sizes above 0"));
    show(name).wish(|wish| wish.drawing = Some(Drawing { size: [width, height], shapes: Rc::new(shapes) }))
}

/// Something in the studio's picture, from [`show`] or [`draw`].
#[derive(Debug)]
pub struct Exhibit(String);

impl Exhibit {
    /// Puts its top left corner at these pixels, with `y` going down. A card is 176 by 92.
    /// A coordinate that is not finite is a modelling mistake.
    #[track_caller]
    pub fn at(self, x: f64, y: f64) -> Self {
        require(x.is_finite() && y.is_finite(), || {
            format!("`{}` is put at ({x}, {y}): give finite numbers", self.0)
        });
        self.wish(|wish| wish.at = Some([x, y]))
    }

    /// Shows a value as a number, or as text.
    #[track_caller]
    pub fn number(self) -> Self {
        self.style(Style::Number)
    }

    /// Shows a value on a dial. Bounds that are not finite and rising are a modelling mistake.
    #[track_caller]
    pub fn gauge(self, min: f64, max: f64) -> Self {
        require(min < max && (max - min).is_finite(), || {
            format!("the gauge of `{}` goes from {min} to {max}: give finite bounds, the lower first", self.0)
        });
        self.wish(|wish| wish.range = Some([min, max])).style(Style::Gauge)
    }

    /// Shows a value as a chart of the run so far.
    #[track_caller]
    pub fn chart(self) -> Self {
        self.style(Style::Chart)
    }

    /// Leaves it out of the picture.
    #[track_caller]
    pub fn hide(self) -> Self {
        self.style(Style::Hidden)
    }

    #[track_caller]
    fn style(self, style: Style) -> Self {
        self.wish(|wish| wish.style = Some(style))
    }

    #[track_caller]
    fn wish(self, change: impl FnOnce(&mut Wish)) -> Self {
        kernel::with(|k| change(k.extension::<Wishes>().0.borrow_mut().entry(self.0.clone()).or_default()));
        self
    }
}

#[track_caller]
fn require(is_valid: bool, message: impl FnOnce() -> String) {
    let site = Location::caller();
    if !is_valid {
        kernel::with(|k| k.mistake(site, message()));
    }
}
