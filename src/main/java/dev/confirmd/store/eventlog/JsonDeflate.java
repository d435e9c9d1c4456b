package dev.confirmd.store.eventlog;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.util.zip.DataFormatException;
import java.util.zip.Deflater;
import java.util.zip.Inflater;

/**
 * Compresses a short piece of a payment's JSON, with a preset dictionary of the text that all
 * payments share. The dictionary is part of the data's format, and must never change.
 */
final class JsonDeflate implements AutoCloseable {
  private static final byte[] DICTIONARY =
      ("{\"id\":\":0\",\"txid\":\"\",\"vout\":0,\"address\":\"bc1q\",\"amount_sats\":0000,\"watch_id\":\"shop\",\"invoice_id\":null,"
              + "\"historical\":false,\"change\":false,\"late\":false,\"metadata\":{}"
              + ",\"state\":\"seen\",\"confirmations\":0\u0002,\"safe_at\":null,\"blocks\":[],\"clock\":null,\"policy\":\"default\",\"elapsed_seconds\":0.0,"
              + "\"threshold\":0.001,\"risk\":1.0,\"risks\":[{\"attacker_share\":0.05,\"risk\":1.0},{\"attacker_share\":0.1,\"risk\":1.0},"
              + "{\"attacker_share\":0.2,\"risk\":1.0},{\"attacker_share\":0.3,\"risk\":1.0}],\"head_start\":0.0,\"assumptions\":null,\"rival\":null,\"forecast\":null,\"replaced_by"
              + "\"assumptions\":{\"model\":\"history\",\"attacker_share\":0.1,\"attacker_hash_rate\":\"added\",\"block_interval_seconds\":600.0,\"history\":\"/v1/blocks//history\"},\"rival"
              + ",\"state\":\"final\",\"confirmations\":100,\"state\":\"safe\",\"confirmations\":,\"estimated\":true},\"first_seen_at\":\"20"
              + ",\"state\":\"confirming\",\"confirmations\":\u0002,\"safe_at\":null,\"blocks\":\u0003,\"clock\":{\"started_at\":\"20Z\",\"estimated\":false},\"policy\":\"default\",\"elapsed_seconds\":"
              + "}],\"head_start\":0.0,\"assumptions\":{\"model\":\"race\",\"attacker_share\":0.1,\"attacker_hash_rate\":\"diverted\",\"block_interval_seconds\":600.0,\"history\":null},"
              + "\"rival\":null,\"forecast\":{\"median_seconds\":,\"p90_seconds\":},\"replaced_by\":null,\"conflict_txid\":null,\"attacker_share\":0.")
          .getBytes(UTF_8);

  private static final int CHUNK_BYTES = 2_048;

  private final Deflater deflater = new Deflater();
  private final byte[] chunk = new byte[CHUNK_BYTES];

  byte[] deflate(String text) {
    deflater.reset();
    deflater.setDictionary(DICTIONARY);
    deflater.setInput(text.getBytes(UTF_8));
    deflater.finish();
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    while (!deflater.finished()) {
      out.write(chunk, 0, deflater.deflate(chunk));
    }
    return out.toByteArray();
  }

  /**
   * Decompresses the text. The zlib stream has checksums of the dictionary and of the text, so
   * damage is detected.
   */
  static String inflate(byte[] packed) {
    Inflater inflater = new Inflater();
    try {
      inflater.setInput(packed);
      ByteArrayOutputStream out = new ByteArrayOutputStream();
      for (byte[] chunk = new byte[CHUNK_BYTES]; !inflater.finished(); ) {
        int length = inflater.inflate(chunk);
        out.write(chunk, 0, length);
        if (inflater.needsDictionary()) {
          inflater.setDictionary(DICTIONARY);
        } else if (length == 0 && !inflater.finished()) {
          throw new DataFormatException("it is cut short");
        }
      }
      return out.toString(UTF_8);
    } catch (DataFormatException e) {
      throw new IllegalStateException("a stored event is damaged: restore a backup", e);
    } finally {
      inflater.end();
    }
  }

  @Override
  public void close() {
    deflater.end();
  }
}
