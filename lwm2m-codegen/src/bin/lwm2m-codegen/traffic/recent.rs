//! A map with a limit on its memory.

use std::hash::Hash;

use lru::LruCache;

/// What the map itself needs for an entry: links, a slot and the allocator's header.
const OVERHEAD: usize = 64;

/// Forgets what was used longest ago, once its entries take more than a limit.
pub(crate) struct Recent<K, V> {
    entries: LruCache<K, (V, usize)>,
    bytes: usize,
    limit: usize,
}

impl<K: Hash + Eq, V> Recent<K, V> {
    pub(crate) fn with_mib(limit: usize) -> Self {
        Self {
            entries: LruCache::unbounded(),
            bytes: 0,
            limit: limit << 20,
        }
    }

    pub(crate) fn get(&mut self, key: &K) -> Option<&V> {
        self.entries.get(key).map(|(value, _)| value)
    }

    /// `heap` is how many bytes the key and the value point at. It gives back the values that this
    /// replaces or pushes out.
    pub(crate) fn insert(&mut self, key: K, value: V, heap: usize) -> Vec<V> {
        let mut lost = Vec::from_iter(self.remove(&key));
        let bytes = size_of::<(K, V)>() + OVERHEAD + heap;
        while self.bytes + bytes > self.limit
            && let Some(oldest) = self.remove_oldest()
        {
            lost.push(oldest);
        }
        self.bytes += bytes;
        self.entries.put(key, (value, bytes));
        lost
    }

    pub(crate) fn remove(&mut self, key: &K) -> Option<V> {
        let (value, bytes) = self.entries.pop(key)?;
        self.bytes -= bytes;
        Some(value)
    }

    pub(crate) fn remove_oldest(&mut self) -> Option<V> {
        let (_, (value, bytes)) = self.entries.pop_lru()?;
        self.bytes -= bytes;
        Some(value)
    }
}
