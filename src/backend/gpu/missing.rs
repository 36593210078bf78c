//! What a Linux machine lacks if it has a card that no adapter stands for.

use std::env;
use std::path::{Path, PathBuf};

use super::{Adapter, Kind};

const LOADER: &str = "libvulkan.so.1";
const NONCOMPLIANT: &str = "WGPU_ALLOW_UNDERLYING_NONCOMPLIANT_ADAPTER";

/// A GPU, as its node in `/dev` shows it.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Card {
    Nvidia,
    /// Any make, behind the Windows subsystem for Linux.
    Wsl,
    Other,
}

impl Card {
    /// A bare `dri/card0` only drives a screen, as on most servers.
    fn find(dev: &Path) -> Option<Self> {
        let has = |folder: &Path, start: &str| {
            let mut nodes = std::fs::read_dir(folder).into_iter().flatten().flatten();
            nodes.any(|node| node.file_name().to_string_lossy().starts_with(start))
        };
        let nodes = [
            ("", "dxg", Self::Wsl),
            ("", "nvidia", Self::Nvidia),
            ("", "nvhost", Self::Nvidia),
            ("dri", "renderD", Self::Other),
            ("", "mali", Self::Other),
            ("", "kgsl", Self::Other),
        ];
        nodes.into_iter().find(|node| has(&dev.join(node.0), node.1)).map(|node| node.2)
    }

    fn remedy(self, has_loader: bool) -> String {
        let driver = match self {
            Self::Nvidia => "install NVIDIA's driver with its graphics libraries (libnvidia-gl on \
                Ubuntu, nvidia-vulkan-icd on Debian) and libegl1; start a container with \
                NVIDIA_DRIVER_CAPABILITIES=all"
                .into(),
            Self::Wsl => format!("under WSL, install Mesa's dzn driver and set {NONCOMPLIANT}=1"),
            Self::Other => "install mesa-vulkan-drivers, or the maker's driver".to_owned(),
        };
        if has_loader {
            return format!(
                "this machine has a GPU, but no Vulkan driver for it answers; {driver}"
            );
        }
        format!(
            "this machine has a GPU, but no Vulkan loader ({LOADER}); install libvulkan1 on Debian \
             or Ubuntu, or vulkan-loader on Fedora"
        )
    }
}

fn has_loader() -> bool {
    let given = env::var_os("LD_LIBRARY_PATH").unwrap_or_default();
    let own = format!("/usr/lib/{}-linux-gnu", env::consts::ARCH);
    let usual = [&own, "/usr/lib64", "/usr/lib", "/usr/local/lib"].map(PathBuf::from);
    env::split_paths(&given).chain(usual).any(|folder| folder.join(LOADER).is_file())
}

impl Adapter {
    /// False only if there is surely no hardware GPU. Unlike [`Adapter::all`], this costs nothing.
    pub fn hardware_may_exist() -> bool {
        !cfg!(target_os = "linux") || Card::find(Path::new("/dev")).is_some()
    }

    /// What to install, if the machine has a GPU that no adapter stands for. This may load the drivers.
    pub fn hint() -> Option<String> {
        let (card, adapters) = (Card::find(Path::new("/dev"))?, Self::all());
        let is_hidden = adapters.iter().all(|adapter| adapter.kind == Kind::Software);
        is_hidden.then(|| card.remedy(!adapters.is_empty() || has_loader()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_card_is_known_by_its_node_and_the_remedy_names_what_it_lacks() {
        let cases = [
            ("nvidia0", Some("NVIDIA_DRIVER_CAPABILITIES")),
            ("dxg", Some("NONCOMPLIANT_ADAPTER=1")),
            ("dri/renderD128", Some("mesa-vulkan-drivers")),
            ("dri/card0", None),
            ("null", None),
        ];
        for (node, driver) in cases {
            let dev = tempfile::tempdir().unwrap();
            std::fs::create_dir(dev.path().join("dri")).unwrap();
            std::fs::write(dev.path().join(node), "").unwrap();
            let card = Card::find(dev.path());
            assert_eq!(card.is_some(), driver.is_some(), "{node}");
            if let Some((card, driver)) = card.zip(driver) {
                assert!(card.remedy(true).contains(driver), "{}", card.remedy(true));
                assert!(card.remedy(false).contains("libvulkan1"), "{}", card.remedy(false));
            }
        }
    }
}
