//! A strided view of floats, which is transposed and sliced without a copy.

/// The element in row `r` and column `c` is `data[r * row_stride + c * column_stride]`.
#[derive(Clone, Copy)]
pub struct Matrix<'a> {
    pub(super) data: &'a [f32],
    pub rows: usize,
    pub columns: usize,
    pub(super) row_stride: usize,
    pub(super) column_stride: usize,
}

impl<'a> Matrix<'a> {
    /// A row-major matrix.
    pub fn new(data: &'a [f32], columns: usize) -> Self {
        Self {
            data,
            rows: data.len() / columns,
            columns,
            row_stride: columns,
            column_stride: 1,
        }
    }

    /// The transpose.
    pub fn t(self) -> Self {
        Self {
            data: self.data,
            rows: self.columns,
            columns: self.rows,
            row_stride: self.column_stride,
            column_stride: self.row_stride,
        }
    }

    pub fn narrow_rows(self, first: usize, count: usize) -> Self {
        Self {
            data: &self.data[first * self.row_stride..],
            rows: count,
            ..self
        }
    }

    pub fn narrow_columns(self, first: usize, count: usize) -> Self {
        self.t().narrow_rows(first, count).t()
    }

    #[inline(always)]
    pub(super) fn has_contiguous_rows(self) -> bool {
        self.column_stride == 1
    }

    /// One row of a matrix that has contiguous rows.
    #[inline(always)]
    pub(super) fn contiguous_row(self, row: usize) -> &'a [f32] {
        &self.data[row * self.row_stride..][..self.columns]
    }

    /// One row, which is gathered into `scratch` if it is not contiguous.
    #[inline(always)]
    pub(super) fn row<'s>(&'s self, row: usize, scratch: &'s mut Vec<f32>) -> &'s [f32] {
        if self.has_contiguous_rows() {
            return self.contiguous_row(row);
        }
        let data = &self.data[row * self.row_stride..];
        scratch.clear();
        scratch.extend((0..self.columns).map(|column| data[column * self.column_stride]));
        scratch
    }
}
