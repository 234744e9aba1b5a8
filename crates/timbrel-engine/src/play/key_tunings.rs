//! The tunings that MIDI Tuning Standard messages store, and channels choose by RPN 3 and 4.

/// The oldest gives way to any more.
const MOST_TABLES: usize = 32;
/// What a channel plays in until it chooses.
const FIRST_TABLE: [u8; 2] = [0, 0];

/// A bank and program, and how far it moves each key.
type Table = ([u8; 2], [f32; 128]);

#[derive(Clone)]
pub(super) struct KeyTunings {
    tables: Box<[Option<Table>]>,
    next_place: usize,
    /// A reset of the song keeps the tables, but puts the first out of use until it is sent or chosen again.
    pub offers_first: bool,
}

impl KeyTunings {
    pub(super) fn new() -> Self {
        Self { tables: vec![None; MOST_TABLES].into(), next_place: 0, offers_first: false }
    }

    pub(super) fn clear(&mut self) {
        self.tables.fill(None);
        (self.next_place, self.offers_first) = (0, false);
    }

    pub(super) fn set(&mut self, name: [u8; 2], key: u8, semitones: f32) {
        self.offers_first |= name == FIRST_TABLE;
        if self.table(name).is_none() {
            self.tables[self.next_place] = Some((name, [0.0; 128]));
            self.next_place = (self.next_place + 1) % MOST_TABLES;
        }
        let tables = self.tables.iter_mut().flatten().filter(|table| table.0 == name);
        tables.for_each(|table| table.1[usize::from(key)] = semitones);
    }

    pub(super) fn semitones(&self, chosen: Option<[u8; 2]>, key: u8) -> f32 {
        let name = chosen.or(self.offers_first.then_some(FIRST_TABLE));
        name.and_then(|name| self.table(name)).map_or(0.0, |table| table[usize::from(key)])
    }

    fn table(&self, name: [u8; 2]) -> Option<&[f32; 128]> {
        self.tables.iter().flatten().find(|table| table.0 == name).map(|table| &table.1)
    }
}
