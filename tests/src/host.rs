//! One instance of the plugin, with one thread in the roles of both main and audio thread.

use std::any::Any;
use std::ops::{Deref, DerefMut};

use anyhow::{Context, Result};
use timbrel_engine::Param;

use crate::{Audio, ClapPlugin, Format, Message, Playback, Player, Plugin, Score, Vst3Plugin};

pub struct Host {
    /// While the instance is active. Another thread may borrow it.
    pub player: Option<Player>,
    pub plugin: Box<dyn Plugin>,
}

impl Host {
    /// An inactive instance of the plugin that `cargo xtask bundle` made.
    pub fn new(format: Format) -> Result<Self> {
        Ok(match format {
            Format::Clap => Self::of(ClapPlugin::bundled()?),
            Format::Vst3 => Self::of(Vst3Plugin::bundled()?),
        })
    }

    pub fn of(plugin: impl Plugin) -> Self {
        Self { player: None, plugin: Box::new(plugin) }
    }

    /// For what only one format has.
    pub fn as_format<P: Plugin>(&mut self) -> Result<&mut P> {
        (self.plugin.as_mut() as &mut dyn Any).downcast_mut().context("the plugin has another format")
    }

    pub fn activate(&mut self, rate_hz: f64) -> Result<()> {
        self.deactivate();
        self.player = Some(Player::new(self.plugin.activate(rate_hz)?, rate_hz));
        Ok(())
    }

    pub fn deactivate(&mut self) {
        if self.player.take().map(drop).is_some() {
            self.plugin.deactivate();
        }
    }

    pub fn player(&mut self) -> Result<&mut Player> {
        self.player.as_mut().context("the plugin is not active")
    }

    pub fn reset(&mut self) {
        self.player.iter_mut().for_each(|player| player.processor.reset());
    }

    /// The message that typing `text` into a parameter's field would send.
    pub fn typed(&mut self, param: Param, text: &str) -> Result<Message> {
        Ok(Message::Param(param, self.plugin.parse(param, text)?))
    }

    /// Types into a parameter's field, with no block to follow.
    pub fn set(&mut self, param: Param, text: &str) -> Result<()> {
        let place = self.plugin.parse(param, text)?;
        self.plugin.set_place(param, place)
    }

    /// Plays the first `length_s` of a score, carrying on from whatever was played before.
    pub fn play(&mut self, score: &Score, length_s: f64) -> Result<Audio> {
        self.play_with(score, length_s, Playback::default())
    }

    pub fn play_with(&mut self, score: &Score, length_s: f64, playback: Playback) -> Result<Audio> {
        let player = self.player()?;
        let mut audio = Audio::silence(player.rate_hz, length_s);
        player.play_into(score, &mut audio, playback)?;
        Ok(audio)
    }
}

impl Deref for Host {
    type Target = dyn Plugin;

    fn deref(&self) -> &dyn Plugin {
        self.plugin.as_ref()
    }
}

impl DerefMut for Host {
    fn deref_mut(&mut self) -> &mut dyn Plugin {
        self.plugin.as_mut()
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        self.plugin.close_editor();
        self.deactivate();
    }
}
