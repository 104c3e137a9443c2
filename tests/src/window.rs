//! The plugin's panel in a real X11 window, on the display that `DISPLAY` names.

use anyhow::{Context, Result};
use clack_extensions::gui::{GuiApiType, GuiConfiguration, GuiSize, PluginGui, Window};
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    BUTTON_PRESS_EVENT, BUTTON_RELEASE_EVENT, ButtonPressEvent, ConfigureWindowAux, ConnectionExt, CreateWindowAux,
    EventMask, ImageFormat, KEY_PRESS_EVENT, KeyPressEvent, WindowClass,
};
use x11rb::rust_connection::RustConnection;

use crate::Instance;

pub struct PanelWindow {
    display: RustConnection,
    id: u32,
    /// Width and height in pixels.
    pub size: [u32; 2],
}

impl PanelWindow {
    /// `scale` is the number of pixels to a point.
    pub fn open(instance: &mut Instance, scale: f64) -> Result<Self> {
        let (display, screen) = x11rb::connect(None).context("could not reach the X display")?;
        let (id, root) = (display.generate_id()?, display.setup().roots[screen].root);
        display.create_window(0, id, root, 0, 0, 1, 1, 0, WindowClass::INPUT_OUTPUT, 0, &CreateWindowAux::new())?;
        display.map_window(id)?.check()?;
        let mut window = Self { display, id, size: [1, 1] };

        let gui = instance.extension::<PluginGui>();
        gui.create(
            &instance.plugin().plugin_handle(),
            GuiConfiguration { api_type: GuiApiType::X11, is_floating: false },
        )?;
        gui.set_scale(&instance.plugin().plugin_handle(), scale)?;
        window.fit(gui.get_size(&instance.plugin().plugin_handle()).context("the panel has no size")?)?;
        // SAFETY: `close` destroys the panel before this window goes.
        #[expect(unsafe_code)]
        unsafe {
            gui.set_parent(&instance.plugin().plugin_handle(), Window::from_x11_handle(id.into()))?;
        }
        // Hosts take their time here, and the panel must still draw.
        std::thread::sleep(std::time::Duration::from_millis(100));
        gui.show(&instance.plugin().plugin_handle())?;
        window.idle(instance)?;
        Ok(window)
    }

    /// Does what the plugin has asked for, a new size included.
    pub fn idle(&mut self, instance: &mut Instance) -> Result<()> {
        instance.idle();
        let asked = instance.plugin().access_shared_handler(|requests| requests.size.lock().ok()?.take());
        asked.map_or(Ok(()), |size| self.fit(size))
    }

    /// As when the user drags the host's window to `size`.
    pub fn resize(&mut self, instance: &mut Instance, [width, height]: [u32; 2]) -> Result<()> {
        let (gui, plugin) = (instance.extension::<PluginGui>(), instance.plugin().plugin_handle());
        let size = gui.adjust_size(&plugin, GuiSize { width, height }).context("the panel cannot be resized")?;
        gui.set_size(&plugin, size)?;
        self.fit(size)
    }

    pub fn point_at(&self, x: i16, y: i16) -> Result<()> {
        Ok(self.display.warp_pointer(x11rb::NONE, self.id, 0, 0, 0, 0, x, y)?.check()?)
    }

    /// Clicks the panel where [`Self::point_at`] has put the pointer.
    pub fn click_at(&self, x: i16, y: i16) -> Result<()> {
        let place = ButtonPressEvent { event: self.panel()?, event_x: x, event_y: y, detail: 1, ..Default::default() };
        for response_type in [BUTTON_PRESS_EVENT, BUTTON_RELEASE_EVENT] {
            let event = ButtonPressEvent { response_type, ..place };
            self.display.send_event(false, place.event, EventMask::BUTTON_PRESS, event)?.check()?;
        }
        Ok(())
    }

    /// Presses the key with this X11 symbol in the panel's own window, and returns its code.
    pub fn press_key(&self, symbol: u32) -> Result<u8> {
        let (first, last) = (self.display.setup().min_keycode, self.display.setup().max_keycode);
        let map = self.display.get_keyboard_mapping(first, last - first + 1)?.reply()?;
        let index = map.keysyms.chunks(map.keysyms_per_keycode.into()).position(|symbols| symbols[0] == symbol);
        let code = first + index.context("the keyboard lacks the key")? as u8;
        let panel = self.panel()?;
        let press = KeyPressEvent { response_type: KEY_PRESS_EVENT, detail: code, event: panel, ..Default::default() };
        self.display.send_event(false, panel, EventMask::KEY_PRESS, press)?.check()?;
        Ok(code)
    }

    /// The code of the next key that has reached the host's window.
    pub fn received_key(&self) -> Result<Option<u8>> {
        while let Some(event) = self.display.poll_for_event()? {
            if let Event::KeyPress(press) = event {
                return Ok(Some(press.detail));
            }
        }
        Ok(None)
    }

    /// Red, green and blue, row by row.
    pub fn pixels(&self) -> Result<Vec<u8>> {
        let [width, height] = self.size.map(|side| side as u16);
        let image = self.display.get_image(ImageFormat::Z_PIXMAP, self.id, 0, 0, width, height, !0)?.reply()?;
        Ok(image.data.chunks_exact(4).flat_map(|bgrx| [bgrx[2], bgrx[1], bgrx[0]]).collect())
    }

    pub fn close(self, instance: &mut Instance) {
        instance.extension::<PluginGui>().destroy(&instance.plugin().plugin_handle());
    }

    /// The plugin's own window, inside this one.
    fn panel(&self) -> Result<u32> {
        self.display.query_tree(self.id)?.reply()?.children.first().copied().context("there is no panel")
    }

    fn fit(&mut self, GuiSize { width, height }: GuiSize) -> Result<()> {
        self.size = [width, height];
        Ok(self.display.configure_window(self.id, &ConfigureWindowAux::new().width(width).height(height))?.check()?)
    }
}
