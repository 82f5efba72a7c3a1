//! The `router` kind.

use std::cell::RefCell;
use std::rc::Rc;

use rand::RngExt;

use super::flow::{Flow, check_chances, mistake, pick, refuse};
use super::{Block, Branch, Field, FieldType, Fields, Job, Kind, Output};
use crate::observe::scope;
use crate::ports::Inport;
use crate::process::spawn;
use crate::random::RandomStream;

pub(super) fn kind() -> Kind {
    let description =
        "Sends each job on at once, to one of several blocks. Reports `in.count` and `out.count`.";
    let by = "How it chooses. `shortest_queue` takes the block that holds the fewest jobs, and the first of equals.";
    let rules = FieldType::choice(["probability", "class", "shortest_queue", "turn"]);
    let mut to = Output::new(
        "to",
        "The targets: a list, a table of their probabilities, or a table of them by class.",
    );
    to.branching = true;
    Kind::new("router", description, build)
        .with_field(Field::new("by", rules, by).with_default("probability"))
        .with_input()
        .with_output(to)
}

#[derive(Clone, Copy, PartialEq)]
enum Rule {
    Probability,
    Class,
    ShortestQueue,
    Turn,
}

struct Router {
    path: String,
    rule: Rule,
    ways: Vec<Way>,
    turn: usize,
    stream: RandomStream,
}

/// Holds no [`Block`], since routers that lead to each other would then never be freed.
struct Way {
    branch: Branch,
    input: Inport<Job>,
    blocking: bool,
    /// Jobs sent at this instant that the target has yet to receive.
    under_way: usize,
    load: Option<Rc<dyn Fn() -> usize>>,
}

fn build(name: &str, fields: &Fields<'_>) -> Block {
    let rule = match fields.text("by").as_str() {
        "class" => Rule::Class,
        "shortest_queue" => Rule::ShortestQueue,
        "turn" => Rule::Turn,
        _ => Rule::Probability,
    };
    scope(name, || {
        let (flow, stream) = (Flow::new(), RandomStream::new("choice"));
        let router = Router { path: fields.path().into(), rule, ways: Vec::new(), turn: 0, stream };
        let router = Rc::new(RefCell::new(router));
        let (linked, checked, told) = (router.clone(), router.clone(), router.clone());
        // Messages arrive in the order written, so this one comes just after its job.
        let received =
            Inport::from_fn("received", move |way: usize| told.borrow_mut().ways[way].under_way -= 1);
        // Only when the run starts is it known that no more branches will come.
        spawn(fields.path(), async move { checked.borrow().check() });
        let mut block = Block::new().blocking().with_input(Inport::from_fn("input", move |mut job: Job| {
            flow.enter();
            let Some(way) = router.borrow_mut().choose(&job) else { return };
            let Way { input, blocking, .. } = router.borrow().ways[way];
            if !blocking {
                job.admit();
            }
            flow.leave();
            input.write(job);
            if rule == Rule::ShortestQueue {
                router.borrow_mut().ways[way].under_way += 1;
                received.write(way);
            }
        }));
        block.add_branch = Some(Rc::new(move |branch, target| linked.borrow_mut().add(branch, target)));
        block
    })
}

impl Router {
    fn add(&mut self, branch: Branch, target: &Block) {
        let mixed =
            self.ways.first().is_some_and(|way| (way.branch == Branch::Any) != (branch == Branch::Any));
        let problem = match (&branch, self.rule) {
            (Branch::Class(_), rule) if rule != Rule::Class => "has a class; set `by` to `class`",
            (Branch::Probability(_), rule) if rule != Rule::Probability => {
                "has a probability; set `by` to `probability`, or list the targets without any"
            }
            (_, Rule::Probability) if mixed => "is not like the others; give all a probability, or none",
            (_, Rule::Class) if self.ways.iter().any(|way| way.branch == branch) => {
                "would never be taken; give each target a class of its own"
            }
            (_, Rule::ShortestQueue) if target.load.is_none() => {
                "has no queue to compare; link to a block that holds jobs, such as a server"
            }
            _ => {
                let (blocking, load) = (target.blocking, target.load.clone());
                return self.ways.extend(target.input.map(|input| Way {
                    branch,
                    input,
                    blocking,
                    under_way: 0,
                    load,
                }));
            }
        };
        refuse(&self.path, format!("the link to `{}` {problem}", target.path));
    }

    fn check(&self) {
        if self.ways.is_empty() {
            refuse(&self.path, "it has no targets; link it to some");
        } else if let Err(problem) = check_chances(self.chances()) {
            refuse(&self.path, problem);
        }
    }

    fn chances(&self) -> impl Iterator<Item = f64> {
        self.ways.iter().map(|way| match way.branch {
            Branch::Probability(chance) => chance,
            _ => 1.0 / self.ways.len() as f64,
        })
    }

    fn choose(&mut self, job: &Job) -> Option<usize> {
        let way = match self.rule {
            _ if self.ways.is_empty() => None,
            Rule::Probability => {
                let draw = self.stream.random();
                Some(pick(self.chances(), draw))
            }
            Rule::Class => {
                let fits =
                    |way: &Way| matches!(&way.branch, Branch::Class(class) if job.class() == Some(class));
                self.ways
                    .iter()
                    .position(fits)
                    .or_else(|| self.ways.iter().position(|way| way.branch == Branch::Any))
            }
            Rule::ShortestQueue => {
                let length = |way: &Way| way.under_way + way.load.as_ref().map_or(0, |load| load());
                (0..self.ways.len()).min_by_key(|&way| length(&self.ways[way]))
            }
            Rule::Turn => {
                let turn = self.turn;
                self.turn = (turn + 1) % self.ways.len();
                Some(turn)
            }
        };
        if way.is_none() {
            mistake(&self.path, format!("it has no target for {}; add one", job.describe()));
        }
        way
    }
}
