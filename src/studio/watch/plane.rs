//! Movers and sensor ranges.

use std::any::Any;
use std::collections::HashMap;
use std::rc::Rc;

use serde_json::{Value, json};

use crate::graph::Lego;
use crate::spatial::{Mover, Referee, Sensor, Vector};

/// Of more movers than this, those that have been at rest the longest are left out.
const MOST_MOVERS: usize = 300;

#[derive(Default)]
pub(super) struct Plane {
    movers: HashMap<Rc<str>, Lego<Mover>>,
    sensors: Vec<(Rc<str>, Lego<Sensor>)>,
    /// The corners of all that has been seen. It only grows, so that the picture holds still.
    extent: Option<[f64; 4]>,
}

fn point(vector: Vector) -> [f64; 2] {
    [vector.x(), vector.y()]
}

impl Plane {
    pub fn vacate(&mut self) {
        *self = Self { extent: self.extent, ..Self::default() };
    }

    /// Takes a component if it belongs on the plane rather than in the diagram.
    pub fn admit(&mut self, path: &Rc<str>, lego: &dyn Any) -> bool {
        if let Some(&mover) = lego.downcast_ref() {
            self.movers.insert(path.clone(), mover);
        } else if let Some(&sensor) = lego.downcast_ref() {
            self.sensors.push((path.clone(), sensor));
        } else {
            return lego.is::<Lego<Referee>>();
        }
        true
    }

    /// Whether this state is a mover's course.
    pub fn shows(&self, path: &str) -> bool {
        path.strip_suffix(".course").is_some_and(|mover| self.movers.contains_key(mover))
    }

    fn cover(extent: &mut Option<[f64; 4]>, [x, y]: [f64; 2], margin: f64) {
        let [left, bottom, right, top] = extent.unwrap_or([x, y, x, y]);
        *extent =
            Some([left.min(x - margin), bottom.min(y - margin), right.max(x + margin), top.max(y + margin)]);
    }

    /// The plane just now, if the model has one. The simulation must be entered.
    pub fn look(&mut self) -> Option<Value> {
        let mut movers: Vec<_> =
            self.movers.iter().map(|(name, &mover)| (name, mover, mover.course())).collect();
        movers.sort_by(|(a, _, first), (b, _, second)| {
            let moves = |course: &crate::spatial::Course| course.velocity().length() > 0.0;
            moves(second).cmp(&moves(first)).then(second.since().total_cmp(&first.since())).then(a.cmp(b))
        });
        let reach = |mover| {
            let carried = self.sensors.iter().filter(|(_, sensor)| sensor.platform() == mover);
            carried.map(|(_, sensor)| sensor.range()).reduce(f64::max)
        };
        let mut shown = Vec::new();
        for (name, mover, course) in movers.into_iter().take(MOST_MOVERS) {
            let (at, from) = (point(mover.position()), point(course.position_at(course.since())));
            let (to, reach) = (course.arrival().map(|(_, to)| point(to)), reach(mover));
            for point in [at, from].into_iter().chain(to) {
                Self::cover(&mut self.extent, point, reach.unwrap_or(0.0));
            }
            let velocity = point(course.velocity());
            shown.push(json!({
                "name": &**name, "at": at, "from": from, "to": to, "velocity": velocity, "senses": reach.is_some(),
            }));
        }
        let sensor = |(name, sensor): &(Rc<str>, Lego<Sensor>)| {
            let at = point(sensor.platform().position());
            json!({"name": &**name, "at": at, "range": sensor.range(), "contacts": sensor.contacts()})
        };
        let sensors: Vec<_> = self.sensors.iter().take(MOST_MOVERS).map(sensor).collect();
        Some(json!({"extent": self.extent?, "movers": shown, "sensors": sensors, "count": self.movers.len()}))
    }
}
