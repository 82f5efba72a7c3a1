//! What each unit of a resource is doing. Grants, room, statistics and the end of a run all read it here.
//!
//! | State | The unit is | Becomes | When |
//! |---|---|---|---|
//! | `Idle` | on shift, unbroken and free | `Working` | A request is granted, or a claim in overtime moves to it. |
//! | | | `Broken`, `OffShift` | It fails, or the capacity is cut. |
//! | `Working` | held by a claim | `Idle`, `OffShift` | The claim is released or evicted. |
//! | | | `Blocked` | The claim's work is done, and its holder cannot move on. |
//! | | | `Broken` | It fails, which evicts the claim. |
//! | `Blocked` | held by a blocked claim | `Idle`, `OffShift` | The claim is released. |
//! | | | `Broken` | It fails. It keeps the claim. |
//! | `Broken` | on shift and out of order | `Idle`, `Blocked` | It is repaired. |
//! | | | `OffShift` | The capacity is cut. |
//! | `OffShift` | beyond the capacity, and not busy | `Idle`, `Broken` | The capacity rises. |
//!
//! A working or blocked unit beyond the capacity is in overtime. Where no unit can fail and all have one speed,
//! it does not matter which unit is in which state, and the counts alone decide.

/// Units are numbered up to this capacity. Beyond it a resource is a mere count, like an infinite server.
pub(crate) const MOST_NUMBERED: usize = 1 << 16;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum UnitState {
    Idle,
    Working,
    Blocked,
    Broken,
    OffShift,
}

/// The number of units in each state.
#[derive(Clone, Copy)]
pub(super) struct Census {
    /// Working or blocked.
    pub busy: usize,
    pub blocked: usize,
    pub broken: usize,
    /// The busy units beyond the capacity.
    pub overtime: usize,
}

/// The flags of 64 units.
#[derive(Clone, Copy, Default)]
struct Word {
    taken: u64,
    blocked: u64,
    broken: u64,
}

#[derive(Default)]
pub(super) struct Units {
    capacity: usize,
    /// The highest capacity that it has had or is scheduled to have.
    pub peak: usize,
    /// The units that claims hold, but for a former crew's. Where units are shared, it is the number of claims.
    taken: usize,
    /// The units that blocked claims hold.
    blocked: usize,
    /// The units of earlier shifts that are finishing their work. They have no numbers.
    former_crew: usize,
    words: Vec<Word>,
    /// No word before this one has a free unit.
    first_open: usize,
    /// Empty if every unit has a speed of 1.
    speeds: Vec<f64>,
    speeds_differ: bool,
    is_shared: bool,
    /// It matters which unit a claim has, since units can fail or differ in speed.
    is_distinct: bool,
    derived: Derived,
}

/// Counts that follow from the capacity and the flags. Only [`Units::recount`] sets them.
#[derive(Default)]
struct Derived {
    /// How many units may be taken at once.
    limit: usize,
    /// The units that are on shift and broken.
    broken: usize,
    /// The units that are broken under a blocked claim.
    broken_and_taken: usize,
    busy_off_shift: usize,
}

fn place(unit: u32) -> (usize, u64) {
    (unit as usize / 64, 1 << (unit % 64))
}

/// The numbers of the units whose bits are set in the word at `index`.
pub(super) fn numbers(index: usize, bits: u64) -> impl Iterator<Item = u32> {
    let rest = std::iter::successors(Some(bits), |bits| Some(bits & bits.wrapping_sub(1)));
    rest.take_while(|&bits| bits != 0).map(move |bits| index as u32 * 64 + bits.trailing_zeros())
}

/// The bits of the units below `count`, in the word at `index`.
fn first(count: usize, index: usize) -> u64 {
    !u64::MAX.unbounded_shl(count.saturating_sub(index * 64).min(64) as u32)
}

/// Reading.
impl Units {
    #[inline(always)]
    pub fn capacity(&self) -> usize {
        self.capacity
    }

    #[inline(always)]
    pub fn taken(&self) -> usize {
        self.taken
    }

    /// How many units may be taken at once, as things stand.
    #[inline(always)]
    pub fn limit(&self) -> usize {
        self.derived.limit
    }

    /// How many more units can be taken.
    #[inline(always)]
    pub fn free(&self) -> usize {
        self.limit().saturating_sub(self.taken)
    }

    /// The units that are on shift and unbroken.
    pub fn usable(&self) -> usize {
        self.capacity - self.derived.broken
    }

    pub fn idle(&self) -> usize {
        if self.is_shared { self.usable().saturating_sub(self.taken) } else { self.free() }
    }

    /// The taken units that keep as many usable ones from being free.
    pub fn occupying(&self) -> usize {
        if self.is_shared { 0 } else { self.taken - (self.limit() - self.usable()) }
    }

    pub fn is_shared(&self) -> bool {
        self.is_shared
    }

    pub fn speeds_differ(&self) -> bool {
        self.speeds_differ
    }

    /// The highest capacity that its speeds allow.
    pub fn most(&self) -> usize {
        if self.speeds.is_empty() { usize::MAX } else { self.speeds.len() }
    }

    pub fn has_speeds(&self) -> bool {
        !self.speeds.is_empty()
    }

    pub fn speed(&self, unit: Option<u32>) -> f64 {
        unit.and_then(|unit| self.speeds.get(unit as usize)).copied().unwrap_or(1.0)
    }

    pub fn is_broken(&self, unit: u32) -> bool {
        self.word(place(unit).0).broken & place(unit).1 != 0
    }

    pub fn is_broken_and_unheld(&self, unit: u32) -> bool {
        self.is_broken(unit) && self.word(place(unit).0).taken & place(unit).1 == 0
    }

    pub fn is_on_shift(&self, unit: u32) -> bool {
        (unit as usize) < self.capacity
    }

    /// Whether evicting the claim on `unit` brings a grant nearer.
    pub fn is_worth_evicting(&self, unit: u32) -> bool {
        !self.speeds_differ || (self.is_on_shift(unit) && !self.is_broken(unit))
    }

    /// Whether a claim is at work on a unit that has failed.
    pub fn any_working_is_broken(&self) -> bool {
        self.words.iter().any(|word| word.taken & word.broken & !word.blocked != 0)
    }

    pub fn census(&self) -> Census {
        let Derived { broken, broken_and_taken, busy_off_shift, .. } = self.derived;
        let busy = if self.is_shared { self.taken.min(self.usable()) } else { self.taken - broken_and_taken };
        let overtime = if self.speeds_differ { busy_off_shift } else { busy.saturating_sub(self.capacity) };
        Census {
            busy: busy + self.former_crew,
            blocked: self.blocked - broken_and_taken,
            // A claim that finishes after a cut stands in for a broken unit, which then counts as off shift.
            broken: broken.min(self.capacity - (busy - overtime)),
            overtime: overtime + self.former_crew,
        }
    }

    /// The units that are on shift and broken.
    pub fn broken(&self) -> usize {
        self.derived.broken
    }

    pub fn blocked(&self) -> usize {
        self.blocked
    }

    /// The state of a numbered unit.
    pub fn state(&self, unit: u32) -> UnitState {
        let ((index, bit), is_on_shift) = (place(unit), self.is_on_shift(unit));
        let Word { blocked, broken, .. } = self.word(index);
        if broken & bit != 0 {
            if is_on_shift { UnitState::Broken } else { UnitState::OffShift }
        } else if blocked & bit != 0 {
            UnitState::Blocked
        } else if self.working().nth(index).is_some_and(|working| working & bit != 0) {
            UnitState::Working
        } else if is_on_shift {
            UnitState::Idle
        } else {
            UnitState::OffShift
        }
    }

    /// The bits of the working units, word by word. Shared work goes to the lowest usable units.
    pub fn working(&self) -> impl Iterator<Item = u64> {
        let mut sharers = if self.is_shared { self.taken } else { 0 };
        (0..self.peak.min(MOST_NUMBERED).div_ceil(64)).map(move |index| {
            let word = self.word(index);
            let usable = numbers(0, first(self.capacity, index) & !word.broken);
            let shared = usable.take(sharers).fold(0_u64, |bits, unit| bits | 1 << unit);
            sharers -= shared.count_ones() as usize;
            word.taken & !word.blocked & !word.broken | shared
        })
    }

    /// The sum of the speeds of the units that do shared work.
    pub fn shared_speed(&self) -> f64 {
        if !self.speeds_differ {
            return self.taken.min(self.usable()) as f64 * self.speed(Some(0));
        }
        let units = self.working().enumerate().flat_map(|(index, bits)| numbers(index, bits));
        units.map(|unit| self.speed(Some(unit))).sum()
    }

    /// The lowest off-shift unit whose claim can move to a free unit of the same speed, if there is one.
    pub fn next_to_move(&self) -> Option<u32> {
        if self.derived.busy_off_shift == 0 || self.speeds_differ {
            return None;
        }
        let words = || self.words.iter().enumerate();
        words().find(|(index, word)| first(self.capacity, *index) & !word.taken & !word.broken != 0)?;
        words().find_map(|(index, word)| {
            numbers(index, word.taken & !word.broken & !first(self.capacity, index)).next()
        })
    }

    /// The lowest broken unit on shift and the lowest busy one off shift, if the idle units are too few to take
    /// all the claims that are off shift.
    pub fn next_to_trade(&self) -> Option<(u32, u32)> {
        if self.derived.broken == 0 || self.speeds_differ {
            return None;
        }
        let units = |bits: fn(Word, u64) -> u64| {
            let words = self.words.iter().enumerate();
            words.flat_map(move |(index, &word)| numbers(index, bits(word, first(self.capacity, index))))
        };
        let idle = units(|word, on_shift| on_shift & !word.taken & !word.broken).count();
        let mut leaving = units(|word, on_shift| !on_shift & word.taken & !word.broken).peekable();
        let busy = *leaving.peek()?;
        let broken = units(|word, on_shift| on_shift & word.broken & !word.taken).next()?;
        (leaving.count() > idle).then_some((broken, busy))
    }

    fn word(&self, index: usize) -> Word {
        self.words.get(index).copied().unwrap_or_default()
    }
}

/// Changing. After freeing or blocking units, call [`recount_if_irregular`](Self::recount_if_irregular).
impl Units {
    pub fn new(capacity: usize) -> Self {
        let mut units = Self::default();
        units.set_capacity(capacity);
        units
    }

    pub fn set_capacity(&mut self, capacity: usize) {
        (self.capacity, self.peak) = (capacity, self.peak.max(capacity));
        self.recount();
    }

    pub fn set_speeds(&mut self, speeds: Vec<f64>) {
        self.speeds_differ = speeds.windows(2).any(|pair| pair[0] != pair[1]);
        self.is_distinct |= self.speeds_differ;
        self.speeds = speeds;
    }

    pub fn share(&mut self) {
        self.is_shared = true;
        self.recount();
    }

    /// Notes that units can fail.
    pub fn make_distinct(&mut self) {
        self.is_distinct = true;
        self.recount();
    }

    /// Whether claims get numbered units.
    #[inline(always)]
    pub fn is_numbered(&self) -> bool {
        self.peak <= MOST_NUMBERED
    }

    #[inline(always)]
    pub fn add_taken(&mut self, count: usize) {
        self.taken += count;
    }

    #[inline(always)]
    pub fn remove_taken(&mut self, count: usize) {
        self.taken -= count;
    }

    /// Marks the free unit with the lowest number as taken.
    #[inline(always)]
    pub fn take(&mut self) -> u32 {
        loop {
            let Some(word) = self.words.get_mut(self.first_open) else {
                self.grow(self.first_open);
                continue;
            };
            let bit = (word.taken | word.broken).trailing_ones();
            if bit < 64 {
                word.taken |= 1 << bit;
                return self.first_open as u32 * 64 + bit;
            }
            self.first_open += 1;
        }
    }

    #[inline(always)]
    pub fn give_back(&mut self, unit: u32) {
        let (index, bit) = place(unit);
        self.words[index].taken &= !bit;
        self.first_open = self.first_open.min(index);
    }

    /// Moves the claim on `unit` to the unit `new`, or else to the lowest free one, and returns that.
    pub fn move_claim(&mut self, unit: u32, new: Option<u32>) -> u32 {
        let (new, is_blocked) = (new.unwrap_or_else(|| self.take()), self.state(unit) == UnitState::Blocked);
        self.words[place(new).0].taken |= place(new).1;
        self.give_back(unit);
        self.flag_blocked(unit, false);
        self.flag_blocked(new, is_blocked);
        self.recount();
        new
    }

    pub fn count_blocked(&mut self, count: usize, is_blocked: bool) {
        self.blocked = if is_blocked { self.blocked + count } else { self.blocked - count };
    }

    pub fn flag_blocked(&mut self, unit: u32, is_blocked: bool) {
        let (index, bit) = place(unit);
        let word = &mut self.words[index];
        word.blocked = if is_blocked { word.blocked | bit } else { word.blocked & !bit };
    }

    pub fn set_broken(&mut self, unit: u32, is_broken: bool) {
        let (index, bit) = place(unit);
        self.grow(index);
        let word = &mut self.words[index];
        word.broken = if is_broken { word.broken | bit } else { word.broken & !bit };
        self.first_open = self.first_open.min(index);
        self.recount();
    }

    pub fn count_former_crew(&mut self, count: usize, joins: bool) {
        self.former_crew = if joins { self.former_crew + count } else { self.former_crew - count };
    }

    #[cold]
    fn grow(&mut self, index: usize) {
        self.words.resize(self.words.len().max(index + 1), Word::default());
    }

    /// [`recount`](Self::recount) after a change to a claim, which matters only if its units are broken or off shift.
    #[inline]
    pub fn recount_if_irregular(&mut self) {
        if self.derived.broken + self.derived.broken_and_taken + self.derived.busy_off_shift > 0 {
            self.recount();
        }
    }

    fn recount(&mut self) {
        let (mut derived, mut taken_aside) = (Derived::default(), 0);
        if self.is_distinct {
            self.grow(self.capacity.min(MOST_NUMBERED) / 64);
            for (index, word) in self.words.iter().enumerate() {
                let (on_shift, count) = (first(self.capacity, index), |bits: u64| bits.count_ones() as usize);
                let out_of_order = word.blocked & word.broken;
                derived.broken += count(word.broken & on_shift);
                derived.broken_and_taken += count(out_of_order);
                derived.busy_off_shift += count(word.taken & !on_shift & !out_of_order);
                // Units of one speed stand in for each other, so only a broken one is no longer reckoned with.
                taken_aside += count(if self.speeds_differ {
                    word.taken & (!on_shift | word.broken)
                } else {
                    out_of_order
                });
            }
        }
        derived.limit = match self.capacity - derived.broken {
            1.. if self.is_shared => usize::MAX,
            usable => usable + taken_aside,
        };
        self.derived = derived;
    }
}
