//! Sets `SOURCE_FINGERPRINT`.

fn main() -> std::io::Result<()> {
    terpd_fingerprint::emit()
}
