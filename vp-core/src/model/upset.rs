//! What defects do to a circuit: bits of registers change, and nets are shorted.

use super::{Access, Circuit, DeviceId, Drive, NetId, RegisterInfo, Write};

impl Circuit {
    /// Takes something that the core does to the circuit, or to its owner, into the hash of all such.
    #[inline]
    pub(crate) fn witness(&mut self, what: impl FnOnce() -> [u64; 2]) {
        if let Some(hash) = &mut self.witness {
            let words = what().into_iter().chain([self.now.as_ps()]);
            *hash = words.fold(*hash, |hash, word| crate::Random::new(hash ^ word).next_u64());
        }
    }

    /// Holds a net whatever drives it, as a short to a rail does. [`Drive::Float`] ends that.
    pub fn short(&mut self, net: NetId, drive: Drive) {
        self.nets[net.0].short = drive;
        self.resolve(net);
        self.settle();
    }

    /// The NVIC inputs of each device that has any, by its name.
    pub fn interrupt_lines(&self) -> impl Iterator<Item = (&str, &[u8])> {
        let devices = self.wiring.devices.iter().enumerate().filter(|(_, device)| !device.irqs.is_empty());
        devices.map(|(index, device)| (self.device_name(DeviceId(index)), &device.irqs[..]))
    }

    /// Every register that a device declares, with the device's name and its address.
    pub fn all_registers(&self) -> Vec<(&str, u32, &'static RegisterInfo)> {
        let of_window = |&(window, id): &(super::Window, DeviceId)| {
            let layout = self.devices[id.0].clone().and_then(|mut device| Some(device.registers()?.layout()));
            let all = layout.map_or(&[][..], |layout| layout.registers());
            all.iter().map(move |info| (self.device_name(id), window.base + info.register.offset(), info))
        };
        self.wiring.map.all().iter().flat_map(of_window).collect()
    }

    pub fn all_devices(&self) -> impl Iterator<Item = DeviceId> + use<> {
        (0..self.devices.len()).map(DeviceId)
    }

    /// The device acts as if the changed word had been written, but it cannot refuse it. `None` if no device declares a
    /// register there.
    pub(crate) fn upset_register(&mut self, address: u32, change: impl Fn(u32) -> u32) -> Option<()> {
        let (window, id) = self.wiring.map.find(address)?;
        let info = self.devices[id.0].as_mut()?.registers()?.layout().at(address - window.base)?;
        if !self.powered {
            return Some(());
        }
        self.call(id, |device, cx| {
            device.before_read(cx, info.register);
            let before = device.registers()?[info.register];
            let after = change(before);
            if after != before {
                cx.circuit.witness(|| [address.into(), u64::MAX]);
                device.registers()?[info.register] = after;
                // The other bits are written with what leaves them as they are.
                let value = after & info.storage() | info.mask(Access::rc_w0);
                device.after_write(cx, &Write { register: info.register, value, lanes: u32::MAX, before, after });
                let word = &mut device.registers()?[info.register];
                *word ^= (*word ^ after) & (before ^ after);
            }
            Some(())
        });
        self.settle();
        Some(())
    }

    /// What the declared registers of all devices hold now.
    pub(crate) fn register_words(&mut self) -> Vec<u32> {
        let mut words = Vec::new();
        for id in self.all_devices() {
            self.call(id, |device, _| {
                if let Some(registers) = device.registers() {
                    words.extend(registers.layout().registers().iter().map(|info| registers[info.register]));
                }
            });
        }
        words
    }
}

impl NetId {
    /// Its position among the nets of its circuit.
    pub fn index(self) -> usize {
        self.0
    }
}

impl RegisterInfo {
    /// The bits that keep what software writes.
    pub fn storage(&self) -> u32 {
        self.mask(Access::rw) | self.mask(Access::unmodelled)
    }
}
