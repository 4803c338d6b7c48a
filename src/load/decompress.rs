//! Unpacks gzip, xz and zstd. The first bytes decide, never the file's name.

use std::io::{self, ErrorKind, Read};

use ruzstd::decoding::StreamingDecoder;
use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};

use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::limits::{Limit, Limits};
use crate::base::stop::Stop;

/// More than `xz -9` needs. A header that asks for a larger dictionary is refused before it is allocated.
const XZ_MEMORY_KIB: u32 = 512 << 10;

/// The kind of archive that the bytes are, and its reader if there is one.
pub(super) fn archive(packed: &[u8]) -> Option<(&'static str, Option<Box<dyn Read + '_>>)> {
    Some(match packed {
        [0x1f, 0x8b, ..] => ("gzip", Some(Box::new(flate2::bufread::MultiGzDecoder::new(packed)))),
        [0xfd, b'7', b'z', b'X', b'Z', ..] => {
            ("xz", Some(Box::new(lzma_rust2::XzReader::new_mem_limit(packed, true, XZ_MEMORY_KIB))))
        }
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
            ("zstd", Some(Box::new(ZstdFrames { rest: packed, frame: None })))
        }
        [b'B', b'Z', b'h', b'1'..=b'9', b'1', b'A', b'Y', ..] => ("bzip2", None),
        [b'P', b'K', 3, 4, ..] => ("zip", None),
        _ => return None,
    })
}

/// The bytes that `bytes` unpack to, or `bytes` themselves if they are not an archive.
pub(super) fn decompress(
    name: &str,
    bytes: Vec<u8>,
    limits: &Limits,
    stop: &Stop,
) -> Result<Vec<u8>, Failure> {
    if archive(&bytes).is_none() {
        return Ok(bytes);
    }
    let (format, reader) = archive(&bytes).unwrap_or_default();
    let Some(mut reader) = reader else {
        let message = format!("{name} is a {format} archive, which wsimply does not unpack");
        return Err(Diagnostic::error(message)
            .help("unpack it first, or compress it with gzip, xz or zstd")
            .into());
    };
    read_bounded(name, &mut reader, limits, stop, |error| {
        let fault = match error.kind() {
            ErrorKind::UnexpectedEof => "is truncated".into(),
            _ => format!("is damaged or truncated: {error}"),
        };
        Diagnostic::error(format!("the {format} archive {name} {fault}"))
    })
}

/// Reads to the end, within the limit on the size of an input. `explain` words a failed read.
pub(crate) fn read_bounded(
    name: &str,
    reader: &mut dyn Read,
    limits: &Limits,
    stop: &Stop,
    explain: impl Fn(io::Error) -> Diagnostic,
) -> Result<Vec<u8>, Failure> {
    const STEP: u64 = 1 << 18;
    let mut bytes = Vec::new();
    while reader.take(STEP).read_to_end(&mut bytes).map_err(&explain)? > 0 {
        limits.check(Limit::InputBytes, bytes.len() as u128, name)?;
        stop.check()?;
    }
    bytes.shrink_to_fit();
    Ok(bytes)
}

/// The decoder reads one frame and leaves its checksum unchecked, while a file may hold many frames.
struct ZstdFrames<'a> {
    rest: &'a [u8],
    frame: Option<StreamingDecoder<&'a [u8], ruzstd::decoding::FrameDecoder>>,
}

impl Read for ZstdFrames<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            if let Some(frame) = &mut self.frame {
                let count = frame.read(buffer)?;
                if count > 0 || buffer.is_empty() {
                    return Ok(count);
                }
                let stated = frame.decoder.get_checksum_from_data();
                if stated.is_some() && stated != frame.decoder.get_calculated_checksum() {
                    return Err(io::Error::other("its checksum is wrong"));
                }
                self.rest = frame.get_ref();
                self.frame = None;
            }
            if self.rest.is_empty() {
                return Ok(0);
            }
            match StreamingDecoder::new(self.rest) {
                Ok(frame) => self.frame = Some(frame),
                Err(FrameDecoderError::ReadFrameHeaderError(ReadFrameHeaderError::SkipFrame {
                    length,
                    ..
                })) => {
                    self.rest = self.rest.get(8 + length as usize..).ok_or(ErrorKind::UnexpectedEof)?;
                }
                Err(error) => return Err(io::Error::other(error)),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    const TEXT: &[u8] = b"h 1 2 0\n3 -1 0\n5 -2 0\n";

    fn archives(text: &[u8]) -> [Vec<u8>; 3] {
        let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        gzip.write_all(text).unwrap();
        let mut xz = lzma_rust2::XzWriter::new(Vec::new(), lzma_rust2::XzOptions::with_preset(0)).unwrap();
        xz.write_all(text).unwrap();
        let zstd = ruzstd::encoding::compress_to_vec(text, ruzstd::encoding::CompressionLevel::Fastest);
        [gzip.finish().unwrap(), xz.finish().unwrap(), zstd]
    }

    fn unpack(bytes: &[u8]) -> Result<Vec<u8>, Failure> {
        decompress("in", bytes.to_vec(), &Limits::default(), &Stop::new())
    }

    #[test]
    fn every_stream_of_an_archive_is_read() {
        for archive in archives(TEXT) {
            assert_eq!(unpack(&archive).unwrap(), TEXT);
            assert_eq!(unpack(&archive.repeat(3)).unwrap(), TEXT.repeat(3));
        }
    }

    #[test]
    fn skippable_zstd_frames_are_skipped() {
        let [.., zstd] = archives(TEXT);
        assert_eq!(unpack(&[&[0x50, 0x2a, 0x4d, 0x18, 2, 0, 0, 0, 7, 7], &zstd[..]].concat()).unwrap(), TEXT);
    }

    #[test]
    fn an_archive_cut_anywhere_is_an_error() {
        for archive in archives(TEXT) {
            let twice = archive.repeat(2);
            for length in (5..twice.len()).filter(|&length| length != archive.len()) {
                assert!(unpack(&twice[..length]).is_err(), "{length} bytes of {twice:x?}");
            }
        }
    }

    #[test]
    fn a_changed_byte_never_changes_the_text() {
        for archive in archives(TEXT) {
            for at in 5..archive.len() {
                let mut damaged = archive.clone();
                damaged[at] ^= 0x11;
                assert!(unpack(&damaged).ok().is_none_or(|text| text == TEXT), "byte {at} of {archive:x?}");
            }
        }
    }

    #[test]
    fn the_limit_counts_unpacked_bytes() {
        let mut limits = Limits::default();
        limits.set(Limit::InputBytes, 10_000);
        for archive in archives(&[b' '; 10_001]) {
            let refusal = limits.refusal(Limit::InputBytes, "in").into();
            assert_eq!(decompress("in", archive, &limits, &Stop::new()), Err(refusal));
        }
    }
}
