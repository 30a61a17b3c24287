//! The sparse LU factors of a basis, and the pivots since they were made, in product form.
//!
//! A variable's place in the basis is its pivot's row. Most of a basis is triangular, and is peeled off without
//! arithmetic. The rest is eliminated column by column, the shortest first.

use super::lists::Lists;

/// A pivot must be at least this share of the largest entry that could take its place, and this large.
const THRESHOLD: f64 = 0.1;
const SMALLEST_PIVOT: f64 = 1e-10;
/// Smaller entries are rounding noise.
const NEGLIGIBLE: f64 = 1e-14;

/// Columns, each of which differs from one of the identity.
#[derive(Default)]
struct Etas {
    /// Each one's row on the diagonal, and the inverse of its entry there.
    pivots: Vec<(usize, f64)>,
    others: Lists<f64>,
}

impl Etas {
    fn clear(&mut self) {
        self.pivots.clear();
        self.others.clear();
    }

    /// After its other entries have been pushed.
    fn close(&mut self, row: usize, inverse: f64) {
        self.pivots.push((row, inverse));
        self.others.close();
    }

    #[inline]
    fn solve(&self, eta: usize, vector: &mut [f64]) {
        let (row, inverse) = self.pivots[eta];
        if vector[row] != 0.0 {
            let value = vector[row] * inverse;
            vector[row] = value;
            for &(other, entry) in self.others.get(eta) {
                vector[other as usize] -= entry * value;
            }
        }
    }

    #[inline]
    fn solve_transposed(&self, eta: usize, vector: &mut [f64]) {
        let (row, inverse) = self.pivots[eta];
        let known: f64 = self.others.get(eta).iter().map(|&(other, entry)| entry * vector[other as usize]).sum();
        vector[row] = (vector[row] - known) * inverse;
    }
}

#[derive(Default)]
pub struct Factors {
    /// The variable at each place.
    pub basis: Vec<usize>,
    lower: Etas,
    upper: Etas,
    updates: Etas,
    /// The rows whose own values were basic when the factors were made. Their columns are those of minus the identity.
    slack_rows: Vec<usize>,
    /// While factoring: whether each row and column still needs a pivot, and how many such others it meets.
    is_row_open: Vec<bool>,
    is_column_open: Vec<bool>,
    row_counts: Vec<u32>,
    column_counts: Vec<u32>,
    dense: Vec<f64>,
}

impl Factors {
    pub fn updates(&self) -> usize {
        self.updates.pivots.len()
    }

    pub fn entries(&self) -> usize {
        [&self.lower, &self.upper, &self.updates].iter().map(|etas| etas.others.entries() + etas.pivots.len()).sum()
    }

    /// Replaces a column by its coefficients in the basis.
    pub fn solve(&self, vector: &mut [f64]) {
        for eta in 0..self.lower.pivots.len() {
            self.lower.solve(eta, vector);
        }
        for eta in (0..self.upper.pivots.len()).rev() {
            self.upper.solve(eta, vector);
        }
        for &row in &self.slack_rows {
            vector[row] = -vector[row];
        }
        for eta in 0..self.updates() {
            self.updates.solve(eta, vector);
        }
    }

    /// Replaces a value for each place by the multipliers of the rows that give those values.
    pub fn solve_transposed(&self, vector: &mut [f64]) {
        for eta in (0..self.updates()).rev() {
            self.updates.solve_transposed(eta, vector);
        }
        for &row in &self.slack_rows {
            vector[row] = -vector[row];
        }
        for eta in 0..self.upper.pivots.len() {
            self.upper.solve_transposed(eta, vector);
        }
        for eta in (0..self.lower.pivots.len()).rev() {
            self.lower.solve_transposed(eta, vector);
        }
    }

    /// Puts a variable at that place, given its column as `solve` leaves it.
    pub fn replace(&mut self, place: usize, variable: usize, solved: &[f64]) {
        for (row, &entry) in solved.iter().enumerate() {
            if entry.abs() > NEGLIGIBLE && row != place {
                self.updates.others.push(row, entry);
            }
        }
        self.updates.close(place, 1.0 / solved[place]);
        self.basis[place] = variable;
    }

    /// Mends `is_basic` into a basis: a column that depends on others leaves, and a row without a pivot enters.
    pub fn factor(&mut self, by_row: &Lists<f64>, by_column: &Lists<f64>, is_basic: &mut [bool]) {
        while !self.try_to_factor(by_row, by_column, is_basic) {}
    }

    /// False if a row had to enter, whose column belongs before all the others.
    fn try_to_factor(&mut self, by_row: &Lists<f64>, by_column: &Lists<f64>, is_basic: &mut [bool]) -> bool {
        let columns = by_column.len();
        self.begin(by_row, by_column, is_basic);
        self.peel_columns(by_row, by_column);
        self.peel_rows(by_row, by_column);

        let mut rest: Vec<usize> = (0..columns).filter(|&column| self.is_column_open[column]).collect();
        rest.sort_by_key(|&column| self.column_counts[column]);
        let first_eta = self.lower.pivots.len();
        let mut open: Vec<usize> = (0..by_row.len()).filter(|&row| self.is_row_open[row]).collect();
        let mut pivoted = Vec::new();
        for column in rest {
            is_basic[column] = self.eliminate(column, by_column.get(column), first_eta, &mut open, &mut pivoted);
        }
        for &row in &open {
            is_basic[columns + row] = true;
        }
        open.is_empty()
    }

    fn begin(&mut self, by_row: &Lists<f64>, by_column: &Lists<f64>, is_basic: &[bool]) {
        let (rows, columns) = (by_row.len(), by_column.len());
        for etas in [&mut self.lower, &mut self.upper, &mut self.updates] {
            etas.clear();
        }
        self.basis.clear();
        self.basis.extend(columns..columns + rows);
        self.slack_rows.clear();
        self.slack_rows.extend((0..rows).filter(|row| is_basic[columns + row]));
        self.is_row_open.clear();
        self.is_row_open.extend(is_basic[columns..].iter().map(|is_basic| !is_basic));
        self.is_column_open.clear();
        self.is_column_open.extend_from_slice(&is_basic[..columns]);
        self.row_counts.clear();
        self.row_counts.resize(rows, 0);
        self.column_counts.clear();
        self.column_counts.resize(columns, 0);
        for row in (0..rows).filter(|&row| self.is_row_open[row]) {
            for &(column, _) in by_row.get(row).iter().filter(|(column, _)| is_basic[*column as usize]) {
                self.row_counts[row] += 1;
                self.column_counts[column as usize] += 1;
            }
        }
        self.dense.clear();
        self.dense.resize(rows, 0.0);
    }

    /// Pivots on each column that meets one open row, for as long as there is one.
    fn peel_columns(&mut self, by_row: &Lists<f64>, by_column: &Lists<f64>) {
        let mut waiting: Vec<usize> = (0..by_column.len()).filter(|&column| self.column_counts[column] == 1).collect();
        while let Some(column) = waiting.pop() {
            let is_pivot = |(row, entry): &&(u32, f64)| self.is_row_open[*row as usize] && entry.abs() > SMALLEST_PIVOT;
            let Some(&(row, entry)) = by_column.get(column).iter().find(is_pivot) else { continue };
            self.pivot_as_it_is(row as usize, column, entry, by_column);
            for &(other, _) in by_row.get(row as usize).iter().filter(|(other, _)| self.is_column_open[*other as usize])
            {
                self.column_counts[other as usize] -= 1;
                if self.column_counts[other as usize] == 1 {
                    waiting.push(other as usize);
                }
            }
        }
    }

    /// The same for each row that meets one open column.
    fn peel_rows(&mut self, by_row: &Lists<f64>, by_column: &Lists<f64>) {
        let is_single = |&row: &usize| self.is_row_open[row] && self.row_counts[row] == 1;
        let mut waiting: Vec<usize> = (0..by_row.len()).filter(is_single).collect();
        while let Some(row) = waiting.pop() {
            let is_pivot =
                |(column, entry): &&(u32, f64)| self.is_column_open[*column as usize] && entry.abs() > SMALLEST_PIVOT;
            let Some(&(column, entry)) = by_row.get(row).iter().find(is_pivot) else { continue };
            self.pivot_as_it_is(row, column as usize, entry, by_column);
            waiting.extend(
                by_column
                    .get(column as usize)
                    .iter()
                    .map(|(other, _)| *other as usize)
                    .filter(|&other| self.is_row_open[other] && self.row_counts[other] == 1),
            );
        }
    }

    /// For a column that no earlier pivot changes.
    fn pivot_as_it_is(&mut self, row: usize, column: usize, pivot: f64, by_column: &Lists<f64>) {
        for &(other, entry) in by_column.get(column).iter().filter(|(other, _)| *other as usize != row) {
            self.add_entry(other as usize, entry, pivot);
            self.row_counts[other as usize] = self.row_counts[other as usize].saturating_sub(1);
        }
        self.close_pivot(row, column, pivot);
    }

    /// Applies the pivots from `first_eta` on to the column, and pivots on one of the `open` rows, which moves to
    /// `pivoted`. False if none will do.
    fn eliminate(
        &mut self,
        column: usize,
        entries: &[(u32, f64)],
        first_eta: usize,
        open: &mut Vec<usize>,
        pivoted: &mut Vec<usize>,
    ) -> bool {
        for &(row, entry) in entries {
            self.dense[row as usize] = entry;
            self.row_counts[row as usize] = self.row_counts[row as usize].saturating_sub(1);
        }
        for eta in first_eta..self.lower.pivots.len() {
            self.lower.solve(eta, &mut self.dense);
        }
        let largest = open.iter().fold(0.0, |largest: f64, &row| largest.max(self.dense[row].abs()));
        let least = (THRESHOLD * largest).max(SMALLEST_PIVOT);
        let places = (0..open.len()).filter(|&place| self.dense[open[place]].abs() >= least);
        let chosen = places.min_by_key(|&place| self.row_counts[open[place]]).map(|place| open.swap_remove(place));
        let pivot = chosen.map(|row| std::mem::take(&mut self.dense[row]));

        for row in open.iter().chain(&*pivoted).copied().chain(entries.iter().map(|(row, _)| *row as usize)) {
            let entry = std::mem::take(&mut self.dense[row]);
            if let Some(pivot) = pivot.filter(|_| entry.abs() > NEGLIGIBLE) {
                self.add_entry(row, entry, pivot);
            }
        }
        let Some((row, pivot)) = chosen.zip(pivot) else { return false };
        self.close_pivot(row, column, pivot);
        pivoted.push(row);
        true
    }

    fn add_entry(&mut self, row: usize, entry: f64, pivot: f64) {
        if self.is_row_open[row] {
            self.lower.others.push(row, entry / pivot);
        } else {
            self.upper.others.push(row, entry);
        }
    }

    fn close_pivot(&mut self, row: usize, column: usize, pivot: f64) {
        if self.lower.others.is_growing() {
            self.lower.close(row, 1.0);
        }
        self.upper.close(row, 1.0 / pivot);
        self.is_row_open[row] = false;
        self.is_column_open[column] = false;
        self.basis[row] = column;
    }
}
