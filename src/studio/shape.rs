//! The parts of a model's own picture.

use serde_json::{Value, json};

/// An SVG shape for [`draw`](super::draw). Lengths are pixels, and colours are those of CSS.
///
/// ```
/// use simweave::studio::Shape;
///
/// let lamp = [Shape::circle(20.0, 20.0, 12.0).fill("green").stroke("#333"), Shape::text(20.0, 48.0, "open")];
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Shape(Value);

impl Shape {
    /// A rectangle, from its top left corner.
    pub fn rect(x: f64, y: f64, width: f64, height: f64) -> Self {
        Self::new("rect", json!({"x": x, "y": y, "width": width.max(0.0), "height": height.max(0.0)}))
    }

    /// A circle around its centre.
    pub fn circle(x: f64, y: f64, radius: f64) -> Self {
        Self::new("circle", json!({"cx": x, "cy": y, "r": radius.max(0.0)}))
    }

    /// A line through `points`. With a [`fill`](Self::fill) it is a polygon.
    pub fn line(points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let finite = points.into_iter().filter(|(x, y)| x.is_finite() && y.is_finite());
        let points: Vec<_> = finite.map(|(x, y)| format!("{x},{y}")).collect();
        Self::new("polyline", json!({"points": points.join(" "), "fill": "none", "stroke": "currentColor"}))
    }

    /// Text, centred on a point of its baseline.
    pub fn text(x: f64, y: f64, text: impl std::fmt::Display) -> Self {
        let mut shape = Self::new("text", json!({"x": x, "y": y}));
        shape.0["text"] = text.to_string().into();
        shape
    }

    /// Sets the colour of its inside.
    pub fn fill(self, colour: &str) -> Self {
        self.with("fill", colour)
    }

    /// Sets the colour of its outline.
    pub fn stroke(self, colour: &str) -> Self {
        self.with("stroke", colour)
    }

    fn new(tag: &str, attributes: Value) -> Self {
        Self(json!({"tag": tag, "attributes": attributes}))
    }

    fn with(mut self, attribute: &str, value: &str) -> Self {
        self.0["attributes"][attribute] = value.into();
        self
    }

    pub(super) fn into_json(self) -> Value {
        self.0
    }
}
