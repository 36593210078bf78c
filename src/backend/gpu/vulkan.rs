//! The one question that wgpu does not pass on to a driver: how much memory a card has.

/// The bytes in the largest heap of the device's own memory. `None` unless the API is Vulkan.
#[cfg(any(windows, target_os = "linux"))]
#[expect(unsafe_code, reason = "without it, no job could be refused or sized by a card's memory")]
pub fn largest_heap(adapter: &wgpu::Adapter) -> Option<u64> {
    const DEVICE_LOCAL: u32 = 1;
    // SAFETY: nothing is destroyed or changed. The guard keeps the instance alive, and with it the
    // physical device, whose properties Vulkan lets any thread read.
    let properties = unsafe {
        let adapter = adapter.as_hal::<wgpu::hal::api::Vulkan>()?;
        let instance = adapter.shared_instance().raw_instance();
        instance.get_physical_device_memory_properties(adapter.raw_physical_device())
    };
    let heaps = properties.memory_heaps_as_slice().iter();
    heaps.filter(|heap| heap.flags.as_raw() & DEVICE_LOCAL != 0).map(|heap| heap.size).max()
}

#[cfg(not(any(windows, target_os = "linux")))]
pub fn largest_heap(_: &wgpu::Adapter) -> Option<u64> {
    None
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use crate::backend::gpu::adapter::BUDGET_PERCENT;
    use crate::backend::gpu::tests::adapter;

    #[test]
    fn the_driver_tells_its_memory() {
        assert!(super::largest_heap(&adapter().handle).unwrap() >= 256 << 20);
    }

    #[test]
    #[expect(unsafe_code, reason = "only the lowest layer shows the settings that it got")]
    fn the_memory_threshold_reaches_the_layer_that_allocates() {
        let adapter = adapter();
        // SAFETY: the handle is only printed.
        let lowest = unsafe { adapter.handle.as_hal::<wgpu::hal::api::Vulkan>() }.unwrap();
        let settings = format!("{:?}", lowest.shared_instance());
        let threshold = format!("for_resource_creation: Some({BUDGET_PERCENT})");
        assert!(settings.contains(&threshold), "{settings}");
    }
}
