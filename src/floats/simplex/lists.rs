//! The rows or the columns of a sparse matrix, one after another.

/// Lists of entries, each with its index. The last may still be growing, and does not count until it is closed.
#[derive(Clone)]
pub struct Lists<T> {
    entries: Vec<(u32, T)>,
    /// Where each list begins, and where the last one ends.
    starts: Vec<usize>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Self { entries: Vec::new(), starts: vec![0] }
    }
}

impl<T> Lists<T> {
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// In all lists together.
    pub fn entries(&self) -> usize {
        self.entries.len()
    }

    #[inline]
    pub fn get(&self, list: usize) -> &[(u32, T)] {
        &self.entries[self.starts[list]..self.starts[list + 1]]
    }

    /// Whether entries have been pushed since the last list was closed.
    pub fn is_growing(&self) -> bool {
        self.starts[self.len()] < self.entries.len()
    }

    pub fn clear(&mut self) {
        self.entries.clear();
        self.starts.truncate(1);
    }

    #[inline]
    pub fn push(&mut self, index: usize, value: T) {
        self.entries.push((index as u32, value));
    }

    #[inline]
    pub fn close(&mut self) {
        self.starts.push(self.entries.len());
    }
}

impl Lists<f64> {
    /// Becomes the transpose of `other`, whose indices are below `count`.
    pub(super) fn transpose(&mut self, other: &Self, count: usize) {
        self.starts.clear();
        self.starts.resize(count + 2, 0);
        for &(index, _) in &other.entries {
            self.starts[index as usize + 2] += 1;
        }
        for list in 2..count + 2 {
            self.starts[list] += self.starts[list - 1];
        }
        // While the lists fill, each one's end moves from its start to that of the next.
        self.entries.resize(other.entries.len(), (0, 0.0));
        for list in 0..other.len() {
            for &(index, value) in other.get(list) {
                let end = &mut self.starts[index as usize + 1];
                self.entries[*end] = (list as u32, value);
                *end += 1;
            }
        }
        self.starts.pop();
    }
}
