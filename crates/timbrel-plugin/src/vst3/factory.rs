//! What a host finds in the library.

use std::ffi::c_void;

use nice_plug::prelude::Plugin;
use vst3::Steinberg::Vst::ComponentFlags_::kSimpleModeSupported;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComWrapper, uid};

use super::{Component, answer, ascii, utf16};
use crate::Timbrel;

/// "TimbrelAdditive1". Projects store it.
const CLASS_ID: TUID = uid(0x5469_6D62, 0x7265_6C41, 0x6464_6974, 0x6976_6531);
const CATEGORY: &str = "Audio Module Class";
const SUBCATEGORIES: &str = "Instrument|Synth";
const SDK_VERSION: &str = "VST 3.8.0";
const MANY_INSTANCES: i32 = PClassInfo_::ClassCardinality_::kManyInstances as i32;

/// The entry of a VST3 library. The caller owns the reference.
#[unsafe(no_mangle)]
pub extern "system" fn GetPluginFactory() -> *mut IPluginFactory {
    ComWrapper::new(Factory).to_com_ptr().map_or(std::ptr::null_mut(), ComPtr::into_raw)
}

#[cfg_attr(target_os = "linux", unsafe(export_name = "ModuleEntry"))]
#[cfg_attr(target_os = "macos", unsafe(export_name = "bundleEntry"))]
#[cfg_attr(windows, unsafe(export_name = "InitDll"))]
extern "system" fn enter() -> bool {
    nice_plug::wrapper::setup_logger::<Timbrel>();
    true
}

#[cfg_attr(target_os = "linux", unsafe(export_name = "ModuleExit"))]
#[cfg_attr(target_os = "macos", unsafe(export_name = "bundleExit"))]
#[cfg_attr(windows, unsafe(export_name = "ExitDll"))]
extern "system" fn leave() -> bool {
    true
}

struct Factory;

impl Class for Factory {
    type Interfaces = (IPluginFactory3,);
}

impl IPluginFactoryTrait for Factory {
    unsafe fn getFactoryInfo(&self, out: *mut PFactoryInfo) -> tresult {
        let info = PFactoryInfo {
            vendor: ascii(Timbrel::VENDOR),
            url: ascii(Timbrel::URL),
            email: ascii(Timbrel::EMAIL),
            flags: PFactoryInfo_::FactoryFlags_::kUnicode as i32,
        };
        // SAFETY: the host's place for the answer.
        unsafe { answer(out, Some(info)) }
    }

    unsafe fn countClasses(&self) -> i32 {
        1
    }

    unsafe fn getClassInfo(&self, index: i32, out: *mut PClassInfo) -> tresult {
        let (category, name) = (ascii(CATEGORY), ascii(Timbrel::NAME));
        let info = PClassInfo { cid: CLASS_ID, cardinality: MANY_INSTANCES, category, name };
        // SAFETY: the host's place for the answer.
        unsafe { answer(out, (index == 0).then_some(info)) }
    }

    unsafe fn createInstance(
        &self,
        class: FIDString,
        interface: FIDString,
        out: *mut *mut c_void,
    ) -> tresult {
        // SAFETY: both ids are 16 bytes long. The query adds the reference that the host then owns.
        unsafe {
            if class.cast::<TUID>().as_ref() != Some(&CLASS_ID) || interface.is_null() || out.is_null() {
                return kInvalidArgument;
            }
            ComWrapper::new(Component::new()).as_com_ref::<FUnknown>().map_or(kNoInterface, |unknown| {
                ((*(*unknown.as_ptr()).vtbl).queryInterface)(unknown.as_ptr(), interface.cast(), out)
            })
        }
    }
}

impl IPluginFactory2Trait for Factory {
    unsafe fn getClassInfo2(&self, index: i32, out: *mut PClassInfo2) -> tresult {
        let info = PClassInfo2 {
            cid: CLASS_ID,
            cardinality: MANY_INSTANCES,
            category: ascii(CATEGORY),
            name: ascii(Timbrel::NAME),
            classFlags: kSimpleModeSupported as u32,
            subCategories: ascii(SUBCATEGORIES),
            vendor: ascii(Timbrel::VENDOR),
            version: ascii(Timbrel::VERSION),
            sdkVersion: ascii(SDK_VERSION),
        };
        // SAFETY: the host's place for the answer.
        unsafe { answer(out, (index == 0).then_some(info)) }
    }
}

impl IPluginFactory3Trait for Factory {
    unsafe fn getClassInfoUnicode(&self, index: i32, out: *mut PClassInfoW) -> tresult {
        let info = PClassInfoW {
            cid: CLASS_ID,
            cardinality: MANY_INSTANCES,
            category: ascii(CATEGORY),
            name: utf16(Timbrel::NAME),
            classFlags: kSimpleModeSupported as u32,
            subCategories: ascii(SUBCATEGORIES),
            vendor: utf16(Timbrel::VENDOR),
            version: utf16(Timbrel::VERSION),
            sdkVersion: utf16(SDK_VERSION),
        };
        // SAFETY: the host's place for the answer.
        unsafe { answer(out, (index == 0).then_some(info)) }
    }

    unsafe fn setHostContext(&self, _: *mut FUnknown) -> tresult {
        kResultOk
    }
}
