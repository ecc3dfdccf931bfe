//! The values that a cluster's client and workers send each other: plans and filters.

use std::sync::{PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyType};

use crate::calls::{Fallible, Fault, from_own_json, seconds, to_json};

#[pyclass(module = "tilepdb._native")]
pub(crate) struct Plan(pub(crate) tilepdb::plans::Plan);

#[pymethods]
impl Plan {
    #[new]
    fn new(json: &str) -> Fallible<Self> {
        from_own_json(json).map(Self)
    }

    fn __getnewargs__(&self) -> Fallible<(String,)> {
        Ok((to_json(&self.0)?,))
    }

    #[getter]
    fn outcome(&self) -> Fallible<Option<String>> {
        self.0.outcome().map(to_json).transpose()
    }

    #[getter]
    fn fingerprint(&self) -> Option<u64> {
        self.0.fingerprint()
    }

    #[getter]
    fn expected_nodes(&self) -> u64 {
        self.0.expected_nodes()
    }

    #[getter]
    fn filter_bytes(&self) -> u64 {
        self.0.filter_bytes()
    }

    #[getter]
    fn lower_bound(&self) -> u32 {
        self.0.lower_bound()
    }

    #[getter]
    fn is_decided(&self) -> bool {
        self.0.is_decided()
    }

    fn filter_parts(&self, count: usize) -> Fallible<Vec<String>> {
        self.0.filter_parts(count).iter().map(to_json).collect()
    }

    fn units(&self, count: usize) -> Fallible<Vec<String>> {
        self.0.units(count).iter().map(to_json).collect()
    }

    fn merge(&mut self, result: &str) -> Fallible<()> {
        Ok(self.0.merge(from_own_json(result)?)?)
    }

    fn state(&self, spent: f64) -> Fallible<String> {
        to_json(&self.0.state(seconds(spent)?))
    }
}

/// A filter, or the place for one. Bits are only ever added, so a task that is run again does no harm.
#[pyclass(frozen, module = "tilepdb._native")]
pub(crate) struct Filter(RwLock<Option<tilepdb::plans::Filter>>);

type FilterParts<'py> = (Bound<'py, PyBytes>, Bound<'py, PyBytes>);

impl Filter {
    pub(crate) fn read(&self) -> RwLockReadGuard<'_, Option<tilepdb::plans::Filter>> {
        self.0.read().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn write(&self) -> RwLockWriteGuard<'_, Option<tilepdb::plans::Filter>> {
        self.0.write().unwrap_or_else(PoisonError::into_inner)
    }
}

#[pymethods]
impl Filter {
    #[new]
    #[pyo3(signature = (parts = None))]
    fn new(py: Python<'_>, parts: Option<FilterParts<'_>>) -> Fallible<Self> {
        let parts =
            parts.as_ref().map(|(description, bits)| (description.as_bytes(), bits.as_bytes()));
        let filter = py.detach(|| {
            parts.map(|(description, bits)| tilepdb::plans::Filter::from_parts(description, bits))
        });
        Ok(Self(RwLock::new(filter.transpose()?)))
    }

    fn __reduce__<'py>(
        &self,
        py: Python<'py>,
    ) -> (Bound<'py, PyType>, (Option<FilterParts<'py>>,)) {
        // A task that is filling it must not be waited for with the GIL.
        let parts = py.detach(|| {
            let filter = self.read();
            let (description, bits) = filter.as_ref()?.to_parts();
            Some(Python::attach(|py| {
                (PyBytes::new(py, &description).unbind(), PyBytes::new(py, bits).unbind())
            }))
        });
        (
            py.get_type::<Self>(),
            (parts.map(|(description, bits)| (description.into_bound(py), bits.into_bound(py))),),
        )
    }

    /// Dask moves a task to its largest input.
    fn __sizeof__(&self) -> usize {
        self.0
            .try_read()
            .map_or(0, |filter| filter.as_ref().map_or(0, tilepdb::plans::Filter::bytes))
    }

    fn merge(&self, py: Python<'_>, other: &Self) -> Fallible<()> {
        py.detach(|| match std::ptr::eq(self, other) {
            true => Ok(()),
            false => match (self.write().as_mut(), other.read().as_ref()) {
                (Some(own), Some(other)) => Ok(own.merge(other)?),
                _ => Err(Fault::value("an empty filter cannot be merged")),
            },
        })
    }
}
