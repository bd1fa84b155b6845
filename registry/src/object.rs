//! An object's definition.

use serde::{Deserialize, Serialize};

use crate::source::Origin;
use crate::{Location, Resource, Version};

/// One version of one LwM2M object.
///
/// Two objects are equal when they say the same, wherever they were read.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Object {
    id: u16,
    name: String,
    version: Version,
    lwm2m_version: Version,
    urn: String,
    multiple: bool,
    mandatory: bool,
    description: String,
    notes: String,
    resources: Vec<Resource>,
    #[serde(skip)]
    origin: Origin,
}

impl Object {
    /// An optional, single-instance object of version 1.0 with no resources.
    pub fn new(id: u16, name: impl Into<String>) -> Self {
        Self {
            id,
            name: name.into(),
            version: Version::V1_0,
            lwm2m_version: Version::V1_0,
            urn: String::new(),
            multiple: false,
            mandatory: false,
            description: String::new(),
            notes: String::new(),
            resources: Vec::new(),
            origin: Origin::default(),
        }
    }

    /// The object ID.
    pub fn id(&self) -> u16 {
        self.id
    }

    /// The name, as written for people.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The version of the object.
    pub fn version(&self) -> Version {
        self.version
    }

    /// The lowest version of the protocol that can carry the object.
    pub fn lwm2m_version(&self) -> Version {
        self.lwm2m_version
    }

    /// The URN, such as `urn:oma:lwm2m:oma:3:1.1`, or empty.
    pub fn urn(&self) -> &str {
        &self.urn
    }

    /// Whether a device may have several instances.
    pub fn is_multiple(&self) -> bool {
        self.multiple
    }

    /// Whether every device has the object.
    pub fn is_mandatory(&self) -> bool {
        self.mandatory
    }

    /// What the object is for (`Description1`), or empty.
    pub fn description(&self) -> &str {
        &self.description
    }

    /// The text that follows the resources (`Description2`), or empty.
    pub fn notes(&self) -> &str {
        &self.notes
    }

    /// The resources in the order they were written, which need not be that of their IDs.
    pub fn resources(&self) -> &[Resource] {
        &self.resources
    }

    /// The resource with this ID.
    pub fn resource(&self, id: u16) -> Option<&Resource> {
        self.resources.iter().find(|resource| resource.id() == id)
    }

    /// Where the definition was read, unless it was built in code or deserialized.
    pub fn location(&self) -> Option<&Location> {
        self.origin.0.as_ref()
    }

    /// Sets the object ID.
    #[must_use]
    pub fn with_id(mut self, id: u16) -> Self {
        self.id = id;
        self
    }

    /// Sets the name.
    #[must_use]
    pub fn with_name(mut self, name: impl Into<String>) -> Self {
        self.name = name.into();
        self
    }

    /// Sets the version of the object.
    #[must_use]
    pub fn with_version(mut self, version: Version) -> Self {
        self.version = version;
        self
    }

    /// Sets the version of the protocol.
    #[must_use]
    pub fn with_lwm2m_version(mut self, lwm2m_version: Version) -> Self {
        self.lwm2m_version = lwm2m_version;
        self
    }

    /// Sets the URN.
    #[must_use]
    pub fn with_urn(mut self, urn: impl Into<String>) -> Self {
        self.urn = urn.into();
        self
    }

    /// Sets whether a device may have several instances.
    #[must_use]
    pub fn with_multiple(mut self, multiple: bool) -> Self {
        self.multiple = multiple;
        self
    }

    /// Sets whether every device has the object.
    #[must_use]
    pub fn with_mandatory(mut self, mandatory: bool) -> Self {
        self.mandatory = mandatory;
        self
    }

    /// Sets the description.
    #[must_use]
    pub fn with_description(mut self, description: impl Into<String>) -> Self {
        self.description = description.into();
        self
    }

    /// Sets the text that follows the resources.
    #[must_use]
    pub fn with_notes(mut self, notes: impl Into<String>) -> Self {
        self.notes = notes.into();
        self
    }

    /// Adds a resource, in the place of the one with the same ID if there is one.
    #[must_use]
    pub fn with_resource(mut self, resource: Resource) -> Self {
        match self
            .resources
            .iter_mut()
            .find(|old| old.id() == resource.id())
        {
            Some(old) => *old = resource,
            None => self.resources.push(resource),
        }
        self
    }

    /// Replaces all the resources. Of several with one ID, the last is kept, in the place of the first.
    #[must_use]
    pub fn with_resources(mut self, resources: impl IntoIterator<Item = Resource>) -> Self {
        self.resources.clear();
        let mut places = std::collections::HashMap::new();
        for resource in resources {
            let place = *places.entry(resource.id()).or_insert(self.resources.len());
            match self.resources.get_mut(place) {
                Some(old) => *old = resource,
                None => self.resources.push(resource),
            }
        }
        self
    }

    pub(crate) fn at(mut self, location: Location) -> Self {
        self.origin = Origin(Some(location));
        self
    }
}
