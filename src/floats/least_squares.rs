//! A small linear least-squares problem, `|r + J z|`, in unknowns `z` that lie in `[-1, 1]`.

/// This share of the normal matrix's diagonal is added to it, so that it has an inverse.
const RIDGE: f64 = 1e-14;

pub struct LeastSquares {
    residuals: Vec<f64>,
    /// Those of `J`.
    columns: Vec<Vec<f64>>,
    /// `J' J`.
    normal: Vec<Vec<f64>>,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Solves a positive definite system for each of the right sides, in place.
fn solve(mut matrix: Vec<Vec<f64>>, rights: &mut [Vec<f64>]) {
    let size = matrix.len();
    for k in 0..size {
        let pivot_row = matrix[k].clone();
        for i in k + 1..size {
            let factor = matrix[i][k] / pivot_row[k];
            for (entry, own) in matrix[i][k..].iter_mut().zip(&pivot_row[k..]) {
                *entry -= factor * own;
            }
            for right in rights.iter_mut() {
                right[i] -= factor * right[k];
            }
        }
    }
    for right in rights {
        for k in (0..size).rev() {
            right[k] = (right[k] - dot(&matrix[k][k + 1..], &right[k + 1..])) / matrix[k][k];
        }
    }
}

fn finite(mut vector: Vec<f64>) -> Vec<f64> {
    if !vector.iter().all(|entry| entry.is_finite()) {
        vector.fill(0.0);
    }
    vector
}

impl LeastSquares {
    /// The `slopes` are entries of `J`, each after its row and its column. `None` if they are too large.
    pub fn new(
        residuals: Vec<f64>,
        unknowns: usize,
        slopes: impl Iterator<Item = (usize, usize, f64)>,
    ) -> Option<Self> {
        let mut columns = vec![vec![0.0; residuals.len()]; unknowns];
        for (row, column, slope) in slopes {
            columns[column][row] = slope;
        }
        let mut normal: Vec<Vec<f64>> = columns.iter().map(|a| columns.iter().map(|b| dot(a, b)).collect()).collect();
        for (j, row) in normal.iter_mut().enumerate() {
            row[j] += RIDGE * row[j] + f64::MIN_POSITIVE;
        }
        normal.iter().flatten().all(|entry| entry.is_finite()).then_some(Self { residuals, columns, normal })
    }

    /// `r + J z` where that is least, by an active-set method. All its entries are finite.
    pub fn least_residuals(&self) -> Vec<f64> {
        let n = self.columns.len();
        let mut z = vec![0.0; n];
        let mut is_free = vec![true; n];
        for _ in 0..3 * n {
            let free: Vec<usize> = (0..n).filter(|&j| is_free[j]).collect();
            let residuals = self.residuals_at(&z);
            let mut step = [free.iter().map(|&j| -dot(&self.columns[j], &residuals)).collect::<Vec<f64>>()];
            solve(free.iter().map(|&i| free.iter().map(|&j| self.normal[i][j]).collect()).collect(), &mut step);
            let room = |(&j, &step): (&usize, &f64)| ((1.0 - z[j] * step.signum()) / step.abs(), j);
            let blocked = free
                .iter()
                .zip(&step[0])
                .map(room)
                .filter(|&(share, _)| share < 1.0)
                .min_by(|a, b| a.0.total_cmp(&b.0));
            for (&j, step) in free.iter().zip(&step[0]) {
                z[j] += blocked.map_or(1.0, |(share, _)| share) * step;
            }
            if let Some((_, j)) = blocked {
                is_free[j] = false;
                continue;
            }
            let residuals = self.residuals_at(&z);
            let Some(j) = (0..n).find(|&j| !is_free[j] && z[j] * dot(&self.columns[j], &residuals) > 0.0) else {
                break;
            };
            is_free[j] = true;
        }
        finite(self.residuals_at(&z))
    }

    /// For each unknown, the combination of the rows in which it has a slope of about one, and the others of zero. All
    /// their entries are finite.
    pub fn inverse_rows(&self) -> Vec<Vec<f64>> {
        let n = self.columns.len();
        let mut inverse: Vec<Vec<f64>> = (0..n).map(|i| (0..n).map(|j| f64::from(i == j)).collect()).collect();
        solve(self.normal.clone(), &mut inverse);
        inverse.iter().map(|weights| finite(self.plus_columns(vec![0.0; self.residuals.len()], weights))).collect()
    }

    fn residuals_at(&self, z: &[f64]) -> Vec<f64> {
        self.plus_columns(self.residuals.clone(), z)
    }

    fn plus_columns(&self, mut sum: Vec<f64>, weights: &[f64]) -> Vec<f64> {
        for (column, weight) in self.columns.iter().zip(weights) {
            for (sum, entry) in sum.iter_mut().zip(column) {
                *sum += weight * entry;
            }
        }
        sum
    }
}
