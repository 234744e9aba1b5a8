//! Puts the parts of registered parameters back in order.
//!
//! VST3 gives each controller a queue of its own, so "select, enter, deselect" on one sample arrives as every
//! selection and then every entry. The nth entry belongs to the nth selection that is not the null one.

use timbrel_engine::Event;

use super::events::{Action, Order, Timed};
use crate::block::MIDI_CHANNELS;

const DATA: u8 = 6;
const FINE_DATA: u8 = 38;
/// The low and the high half of a number.
const UNREGISTERED: [u8; 2] = [98, 99];
const REGISTERED: [u8; 2] = [100, 101];
/// The length of a table by the controller numbers above.
const NUMBERS: usize = REGISTERED[1] as usize + 1;
/// A selection above this is 127, the null one.
const NULL: f32 = 126.5 / 127.0;
/// A selection, an entry and its fine part.
const STEPS_PER_ENTRY: usize = 3;

/// A controller message that selects a parameter or enters its value.
#[derive(Clone, Copy)]
struct Part {
    channel: u8,
    number: u8,
    is_null: bool,
}

impl Part {
    fn of(timed: &Timed) -> Option<Self> {
        let Action::Send(Event::Control { channel, number, value }) = timed.action else { return None };
        let selects = REGISTERED.contains(&number) || UNREGISTERED.contains(&number);
        (selects || is_entry(number)).then_some(Self { channel, number, is_null: selects && value > NULL })
    }
}

fn is_entry(number: u8) -> bool {
    matches!(number, DATA | FINE_DATA)
}

/// `actions` are those of one sample, with each queue's together.
pub(super) fn restore_order(actions: &mut [Timed]) {
    let channels = actions.iter().filter_map(Part::of).fold(0_u16, |bits, part| bits | 1 << part.channel);
    if channels != 0 {
        for channel in (0..MIDI_CHANNELS).filter(|channel| channels >> channel & 1 == 1) {
            rank(actions, channel);
        }
        actions.sort_unstable_by_key(|timed| timed.order);
    }
}

fn rank(actions: &mut [Timed], channel: u8) {
    let own = |timed: &Timed| Part::of(timed).filter(|part| part.channel == channel);
    let (mut not_null, mut to_come) = ([0; NUMBERS], [0; NUMBERS]);
    for Part { number, is_null, .. } in actions.iter().filter_map(own) {
        not_null[usize::from(number)] += usize::from(!is_null);
        to_come[usize::from(number)] += 1;
    }
    // Hosts add a queue when its first value comes, which tells which kind of parameter was sent first.
    let first = actions.iter().filter_map(own).find(|part| !is_entry(part.number) && !part.is_null);
    let earlier = if first.is_some_and(|first| UNREGISTERED.contains(&first.number)) {
        UNREGISTERED
    } else {
        REGISTERED
    };
    let earlier_count = earlier.map(|number| not_null[usize::from(number)]).into_iter().max().unwrap_or(0);

    let (mut first_arrival, mut seen) = (None, [0; NUMBERS]);
    for timed in actions {
        let Some(Part { number, is_null, .. }) = own(timed) else { continue };
        let (arrival, index) = (timed.order.arrival, usize::from(number));
        to_come[index] -= 1;
        let step_in_group = match number {
            _ if is_null && to_come[index] == 0 => usize::MAX,
            DATA => STEPS_PER_ENTRY * seen[index] + 1,
            FINE_DATA => STEPS_PER_ENTRY * seen[index] + 2,
            _ if earlier.contains(&number) => STEPS_PER_ENTRY * seen[index],
            _ => STEPS_PER_ENTRY * (earlier_count + seen[index]),
        };
        seen[index] += usize::from(!is_null);
        timed.order = Order { group_arrival: *first_arrival.get_or_insert(arrival), step_in_group, arrival };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    type Selection = Option<(bool, [u8; 2])>;

    /// The entries, each with the kind and number that were selected for it, and the final selection.
    fn meaning(messages: &[(u8, u8)]) -> Vec<(u8, u8, Selection)> {
        let (mut numbers, mut is_registered) = ([[127; 2]; 2], true);
        let mut entries = Vec::new();
        for &(number, value) in messages.iter().chain(&[(DATA, 0)]) {
            if number > FINE_DATA {
                is_registered = number >= 100;
                numbers[usize::from(is_registered)][usize::from(number % 2)] = value;
            } else {
                let selected = Some((is_registered, numbers[usize::from(is_registered)]));
                entries.push((number, value, selected.filter(|selected| selected.1 != [127; 2])));
            }
        }
        entries
    }

    fn through_queues(messages: &[(u8, u8)]) -> Vec<(u8, u8)> {
        let mut queued = messages.to_vec();
        queued.sort_by_key(|message| messages.iter().position(|first| first.0 == message.0));
        let timed = |(index, &(number, value)): (usize, &(u8, u8))| Timed {
            sample: 0,
            order: Order::alone(index),
            action: Action::Send(Event::from_midi(&[0xB2, number, value]).unwrap()),
        };
        let mut actions: Vec<Timed> = queued.iter().enumerate().map(timed).collect();
        restore_order(&mut actions);
        actions.iter().map(|timed| queued[timed.order.arrival]).collect()
    }

    #[test]
    fn parameters_on_one_sample_keep_their_meaning() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let (has_fine, first_kind) = (random.bool(), random.usize(..2));
            let mut messages = Vec::new();
            for [low, high] in [first_kind, 1 - first_kind].map(|kind| [REGISTERED, UNREGISTERED][kind]) {
                for _ in 0..random.usize(..4) {
                    messages.extend([
                        (high, random.u8(..2)),
                        (low, random.u8(..7)),
                        (DATA, random.u8(..128)),
                    ]);
                    messages.extend(has_fine.then(|| (FINE_DATA, random.u8(..128))));
                    messages.extend([(101, 127), (100, 127)].iter().filter(|_| high == 101));
                }
            }
            if random.bool() || messages.iter().any(|message| message.0 == 101) {
                messages.extend([(101, 127), (100, 127)]);
            }
            assert_eq!(meaning(&through_queues(&messages)), meaning(&messages), "{messages:?}");
        }
    }

    #[test]
    fn a_high_half_that_is_sent_once_serves_every_parameter() {
        let messages = [(101, 0), (100, 0), (DATA, 12), (100, 1), (DATA, 70), (100, 2), (DATA, 60)];
        assert_eq!(through_queues(&messages), messages);
    }
}
