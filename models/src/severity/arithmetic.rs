//! The sampler's arithmetic, with its sums in a fixed order.
//!
//! nuts-rs adds up its dot products in as many lanes as the processor has. A chain magnifies a
//! difference in the last digit, so one seed would give other draws on another machine.

use std::collections::HashMap;

use nuts_rs::{CpuLogpFunc, CpuMath, HasDims, Math};
use rand::Rng;

/// Every sum runs in this many lanes, whatever the registers hold.
const LANES: usize = 4;

/// This leaves all that works element by element to nuts-rs.
pub(super) struct FixedOrder<F: CpuLogpFunc>(pub CpuMath<F>);

type Vector<F> = <CpuMath<F> as Math>::Vector;

impl<F: CpuLogpFunc> FixedOrder<F> {
    fn dot(a: &Vector<F>, b: &Vector<F>) -> f64 {
        let [a, b] = [a, b].map(|vector| {
            let column = vector.try_as_col_major();
            column.expect("an owned column is contiguous").as_slice()
        });
        dot(a, b)
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<LANES>(), b.as_chunks::<LANES>());
    let mut sums = [0.0; LANES];
    for (a, b) in a.iter().zip(b) {
        sums = std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]);
    }
    let rest = a_rest.iter().zip(b_rest).map(|(a, b)| a * b);
    sums.into_iter().chain(rest).sum()
}

impl<F: CpuLogpFunc> HasDims for FixedOrder<F> {
    fn dim_sizes(&self) -> HashMap<String, u64> {
        self.0.dim_sizes()
    }
}

/// Passes each of these methods on to nuts-rs's own arithmetic.
macro_rules! passed_on {
    ($(
        fn $name:ident $([$($generics:tt)*])? ($($argument:ident: $kind:ty),*) $(-> $gives:ty)?;
    )*) => {$(
        #[inline]
        fn $name $(<$($generics)*>)? (&mut self, $($argument: $kind),*) $(-> $gives)? {
            self.0.$name($($argument),*)
        }
    )*};
}

impl<F: CpuLogpFunc> Math for FixedOrder<F> {
    type Vector = Vector<F>;
    type EigVectors = <CpuMath<F> as Math>::EigVectors;
    type EigValues = <CpuMath<F> as Math>::EigValues;
    type LogpErr = F::LogpError;
    type Err = <CpuMath<F> as Math>::Err;
    type FlowParameters = F::FlowParameters;
    type ExpandedVector = Vec<f64>;

    fn array_vector_dot(&mut self, a: &Vector<F>, b: &Vector<F>) -> f64 {
        Self::dot(a, b)
    }

    /// Gives the dot products of `a` + `b` with `x` and with `y`.
    fn scalar_prods2(
        &mut self,
        a: &Vector<F>,
        b: &Vector<F>,
        x: &Vector<F>,
        y: &Vector<F>,
    ) -> (f64, f64) {
        let with = |other| Self::dot(a, other) + Self::dot(b, other);
        (with(x), with(y))
    }

    /// Gives the dot products of `a` − `less` + `b` with `x` and with `y`.
    fn scalar_prods3(
        &mut self,
        a: &Vector<F>,
        less: &Vector<F>,
        b: &Vector<F>,
        x: &Vector<F>,
        y: &Vector<F>,
    ) -> (f64, f64) {
        let with = |other| Self::dot(a, other) - Self::dot(less, other) + Self::dot(b, other);
        (with(x), with(y))
    }

    /// The caller turns each position into the model's parameters itself.
    fn expand_vector<R: Rng + ?Sized>(
        &mut self,
        _: &mut R,
        at: &Vector<F>,
    ) -> Result<Vec<f64>, Self::Err> {
        Ok(self.box_array(at).into())
    }

    fn dim(&self) -> usize {
        self.0.dim()
    }

    fn transformation_id(&self, flow: &F::FlowParameters) -> Result<i64, F::LogpError> {
        self.0.transformation_id(flow)
    }

    fn new_eig_vectors<'a>(
        &'a mut self,
        vectors: impl ExactSizeIterator<Item = &'a [f64]>,
    ) -> Self::EigVectors {
        self.0.new_eig_vectors(vectors)
    }

    fn update_transformation<'a, R: Rng + ?Sized>(
        &'a mut self,
        random: &mut R,
        positions: impl ExactSizeIterator<Item = &'a Vector<F>>,
        gradients: impl ExactSizeIterator<Item = &'a Vector<F>>,
        densities: impl ExactSizeIterator<Item = &'a f64>,
        flow: &'a mut F::FlowParameters,
    ) -> Result<(), F::LogpError> {
        (self.0).update_transformation(random, positions, gradients, densities, flow)
    }

    passed_on! {
        fn new_array() -> Vector<F>;
        fn new_eig_values(values: &[f64]) -> Self::EigValues;
        fn logp(at: &[f64], gradient: &mut [f64]) -> Result<f64, F::LogpError>;
        fn logp_array(at: &Vector<F>, gradient: &mut Vector<F>) -> Result<f64, F::LogpError>;
        fn init_position[R: Rng + ?Sized](
            random: &mut R, at: &mut Vector<F>, gradient: &mut Vector<F>
        ) -> Result<f64, F::LogpError>;
        fn sq_norm_sum(x: &Vector<F>, y: &Vector<F>) -> f64;
        fn read_from_slice(to: &mut Vector<F>, from: &[f64]);
        fn write_to_slice(from: &Vector<F>, to: &mut [f64]);
        fn eigs_as_array(from: &Self::EigValues) -> Box<[f64]>;
        fn copy_into(from: &Vector<F>, to: &mut Vector<F>);
        fn axpy_out(x: &Vector<F>, y: &Vector<F>, factor: f64, to: &mut Vector<F>);
        fn axpy(x: &Vector<F>, y: &mut Vector<F>, factor: f64);
        fn array_sum_ln(x: &Vector<F>) -> f64;
        fn fill_array(x: &mut Vector<F>, value: f64);
        fn array_all_finite(x: &Vector<F>) -> bool;
        fn array_all_finite_and_nonzero(x: &Vector<F>) -> bool;
        fn array_mult(x: &Vector<F>, y: &Vector<F>, to: &mut Vector<F>);
        fn array_mult_inplace(x: &mut Vector<F>, y: &Vector<F>);
        fn array_recip(x: &Vector<F>, to: &mut Vector<F>);
        fn array_softclip(x: &mut Vector<F>, clip: f64);
        fn array_normalize(x: &mut Vector<F>);
        fn array_gaussian[R: Rng + ?Sized](random: &mut R, to: &mut Vector<F>, sds: &Vector<F>);
        fn array_update_variance(
            mean: &mut Vector<F>, variance: &mut Vector<F>, x: &Vector<F>, scale: f64
        );
        fn array_update_var_inv_std_draw(
            inverse: &mut Vector<F>, sds: &mut Vector<F>, draws: &Vector<F>, scale: f64,
            fill: Option<f64>, limits: (f64, f64)
        );
        fn array_update_var_inv_std_draw_grad(
            inverse: &mut Vector<F>, sds: &mut Vector<F>, draws: &Vector<F>, gradients: &Vector<F>,
            fill: Option<f64>, limits: (f64, f64)
        );
        fn array_update_var_inv_std_grad(
            inverse: &mut Vector<F>, sds: &mut Vector<F>, gradient: &Vector<F>, fill: f64,
            limits: (f64, f64)
        );
    }

    // The trait requires these too, though only nuts-rs's other samplers call them.
    passed_on! {
        fn apply_lowrank_transform(
            vectors: &Self::EigVectors, values: &Self::EigValues, x: &Vector<F>, to: &mut Vector<F>
        );
        fn apply_lowrank_transform_inplace(
            vectors: &Self::EigVectors, values: &Self::EigValues, x: &mut Vector<F>
        );
        fn array_mult_eigs(
            sds: &Vector<F>, x: &Vector<F>, to: &mut Vector<F>, vectors: &Self::EigVectors,
            values: &Self::EigValues
        );
        fn array_gaussian_eigs[R: Rng + ?Sized](
            random: &mut R, to: &mut Vector<F>, scale: &Vector<F>, values: &Self::EigValues,
            vectors: &Self::EigVectors
        );
        fn std_norm_flow(at: &Vector<F>, to: &mut Vector<F>, speed: &mut Vector<F>, step: f64);
        fn std_norm_grad_flow(
            at: &Vector<F>, gradient: &Vector<F>, speed: &Vector<F>, to: &mut Vector<F>, step: f64
        );
        fn std_norm_grad_flow_inplace(
            at: &Vector<F>, gradient: &Vector<F>, speed: &mut Vector<F>, step: f64
        );
        fn esh_momentum_update(gradient: &Vector<F>, momentum: &mut Vector<F>, step: f64) -> f64;
        fn inv_transform_normalize(
            flow: &F::FlowParameters, at: &Vector<F>, gradient: &Vector<F>,
            moved: &mut Vector<F>, moved_gradient: &mut Vector<F>
        ) -> Result<f64, F::LogpError>;
        fn init_from_untransformed_position(
            flow: &F::FlowParameters, at: &Vector<F>, gradient: &mut Vector<F>,
            moved: &mut Vector<F>, moved_gradient: &mut Vector<F>, clip: Option<f64>
        ) -> Result<(f64, f64), F::LogpError>;
        fn init_from_transformed_position(
            flow: &F::FlowParameters, at: &mut Vector<F>, gradient: &mut Vector<F>,
            moved: &Vector<F>, moved_gradient: &mut Vector<F>, clip: Option<f64>
        ) -> Result<(f64, f64), F::LogpError>;
        fn new_transformation[R: Rng + ?Sized](
            random: &mut R, dimension: usize, chain: u64
        ) -> Result<F::FlowParameters, F::LogpError>;
        fn init_transformation[R: Rng + ?Sized](
            random: &mut R, at: &Vector<F>, gradient: &Vector<F>, chain: u64
        ) -> Result<F::FlowParameters, F::LogpError>;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_dot_product_takes_every_term_in_its_fixed_lane() {
        let ones = [1.0; 11];
        let numbers = Vec::from_iter((1..=11).map(f64::from));
        assert_eq!(dot(&numbers, &numbers), 506.0);
        // The small term is kept only if the two large ones share a lane and it has another.
        let mut terms = [0.0; 11];
        (terms[0], terms[2], terms[4]) = (1e30, 1.0, -1e30);
        assert_eq!(dot(&terms, &ones), 1.0);
    }
}
