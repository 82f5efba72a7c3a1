//! The `router` kind.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

use rand::RngExt;

use super::block::{Holding, Target};
use super::flow::{Flow, check_chances, mistake, pick, refuse};
use super::{Block, Branch, Field, FieldType, Fields, Job, Kind, Output};
use crate::observe::scope;
use crate::ports::Inport;
use crate::process::spawn;
use crate::random::RandomStream;

pub(super) fn kind() -> Kind {
    let description =
        "Sends each job on at once, to one of several blocks. Reports `in.count` and `out.count`.";
    let by = "How it chooses. `shortest_queue` prefers a target that can start the job now, then an open one \
              with the fewest waiting, and the first of equals.";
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
    /// For `shortest_queue`, which must see each job reach its target before it chooses for the next: whether one is
    /// on its way, and the jobs that wait for that.
    is_sending: bool,
    backlog: VecDeque<Job>,
}

/// Holds no [`Block`], since routers that lead to each other would then never be freed.
struct Way {
    branch: Branch,
    input: Inport<Job>,
    holding: Holding,
    target: Option<Rc<dyn Target>>,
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
        let (path, ways, backlog) = (fields.path().into(), Vec::new(), VecDeque::new());
        let router =
            Rc::new(RefCell::new(Router { path, rule, ways, turn: 0, stream, is_sending: false, backlog }));
        let (linked, checked, told, told_flow) =
            (router.clone(), router.clone(), router.clone(), flow.clone());
        // Messages arrive in the order written, so this one comes just after its job. It carries its own port.
        let received = Inport::from_fn("received", move |Receipt(received)| {
            let next = told.borrow_mut().backlog.pop_front();
            told.borrow_mut().is_sending = false;
            next.into_iter().for_each(|job| send(&told, &told_flow, received, job));
        });
        // Only when the run starts is it known that no more branches will come.
        spawn(fields.path(), async move { checked.borrow().check() });
        let mut block = Block::new().with_input(Inport::from_fn("input", move |job: Job| {
            flow.enter();
            if router.borrow().is_sending {
                return router.borrow_mut().backlog.push_back(job);
            }
            send(&router, &flow, received, job);
        }));
        block.holding = Holding::Decides;
        block.add_branch = Some(Rc::new(move |branch, target| linked.borrow_mut().add(branch, target)));
        block
    })
}

/// Tells a router that its last job has reached its target.
struct Receipt(Inport<Self>);

fn send(router: &RefCell<Router>, flow: &Flow, received: Inport<Receipt>, mut job: Job) {
    let compares = router.borrow().rule == Rule::ShortestQueue;
    if compares && job.hold.is_some() {
        // What the job is sure to give up is given up first, so that the targets are compared without it.
        let is_sure = router.borrow().ways.iter().all(Way::admits_at_once);
        job.prepare_for(if is_sure { Holding::Never } else { Holding::UntilAdmitted });
    }
    let Some(way) = router.borrow_mut().choose(&job) else { return };
    let Way { input, holding, .. } = router.borrow().ways[way];
    job.prepare_for(holding);
    flow.leave();
    input.write(job);
    if compares {
        router.borrow_mut().is_sending = true;
        received.write(Receipt(received));
    }
}

impl Way {
    fn admits_at_once(&self) -> bool {
        self.holding == Holding::Never || self.target.as_ref().is_some_and(|target| target.has_place())
    }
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
            (_, Rule::ShortestQueue) if target.target.is_none() => {
                "has no queue to compare; link to a block that holds jobs, such as a server"
            }
            _ => {
                let (holding, input) = (target.holding, target.input);
                let target = target.target.clone().filter(|_| self.rule == Rule::ShortestQueue);
                target.iter().for_each(|target| target.expect_comparisons());
                return self.ways.extend(input.map(|input| Way { branch, input, holding, target }));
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
            Rule::ShortestQueue => (0..self.ways.len())
                .min_by_key(|&way| self.ways[way].target.as_ref().map(|target| target.standing(job))),
            Rule::Turn => {
                let turn = self.turn;
                self.turn = (turn + 1) % self.ways.len();
                Some(turn)
            }
        };
        if way.is_none() {
            mistake(&self.path, "to", format!("it has no target for {}; add one to `to`", job.describe()));
        }
        way
    }
}
