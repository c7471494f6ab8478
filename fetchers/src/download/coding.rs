//! Undoes the compression that a server has put on a reply, although flow asks for none.

use std::io::{self, BufRead, BufReader, Read};

use reqwest::header::{CONTENT_ENCODING, HeaderMap, TRANSFER_ENCODING};

/// The names of the reply's compressions, in the order in which they were applied.
pub(super) fn of_reply(headers: &HeaderMap) -> Vec<String> {
    let values = [CONTENT_ENCODING, TRANSFER_ENCODING].map(|name| headers.get_all(name));
    let lists = values
        .iter()
        .flatten()
        .filter_map(|list| list.to_str().ok());
    let names = lists.flat_map(|list| list.split(','));
    let mut names: Vec<_> = names.map(|name| name.trim().to_lowercase()).collect();
    // Servers put all sorts in these headers, such as `utf-8`, and then mean no compression.
    names.retain(|name| ["gzip", "x-gzip", "deflate", "br", "zstd"].contains(&name.as_str()));
    names
}

/// Reads `content` with the compressions undone.
pub(super) fn undo(content: impl Read + 'static, codings: &[String]) -> io::Result<Box<dyn Read>> {
    let mut content: Box<dyn Read> = Box::new(content);
    for coding in codings.iter().rev() {
        let mut packed = BufReader::new(content);
        let start = packed.fill_buf()?;
        let (is_gzip, is_zlib) = (start.starts_with(&[0x1f, 0x8b]), has_zlib_header(start));
        content = match coding.as_str() {
            "br" => Box::new(brotli_decompressor::Decompressor::new(packed, 64 * 1024)),
            "zstd" => Box::new(zstd::Decoder::with_buffer(packed)?),
            "deflate" if is_zlib => Box::new(flate2::bufread::ZlibDecoder::new(packed)),
            "deflate" => Box::new(flate2::bufread::DeflateDecoder::new(packed)),
            _ if is_gzip => Box::new(flate2::bufread::MultiGzDecoder::new(packed)),
            // A proxy has unpacked the reply, and left the header on it.
            _ => Box::new(packed),
        };
    }
    Ok(content)
}

/// `deflate` should come with the header of RFC 1950, but some servers leave that out.
fn has_zlib_header(start: &[u8]) -> bool {
    matches!(*start, [method, flags, ..]
        if method & 0x0f == 8 && u16::from_be_bytes([method, flags]).is_multiple_of(31))
}
