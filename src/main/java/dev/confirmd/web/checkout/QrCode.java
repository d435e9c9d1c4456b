package dev.confirmd.web.checkout;

import com.google.zxing.BarcodeFormat;
import com.google.zxing.EncodeHintType;
import com.google.zxing.WriterException;
import com.google.zxing.common.BitArray;
import com.google.zxing.common.BitMatrix;
import com.google.zxing.qrcode.QRCodeWriter;
import com.google.zxing.qrcode.decoder.ErrorCorrectionLevel;
import java.util.Map;

/** Draws a QR code as SVG, black on white whatever the page's colours. */
final class QrCode {
  private QrCode() {}

  static String svg(String text) {
    BitMatrix modules;
    try {
      modules =
          new QRCodeWriter()
              .encode(
                  text,
                  BarcodeFormat.QR_CODE,
                  0,
                  0,
                  Map.of(EncodeHintType.ERROR_CORRECTION, ErrorCorrectionLevel.M));
    } catch (WriterException e) {
      throw new IllegalStateException("a payment link does not fit in a QR code", e);
    }
    int size = modules.getWidth();
    StringBuilder path = new StringBuilder();
    for (int y = 0; y < size; y++) {
      BitArray row = modules.getRow(y, null);
      for (int x = row.getNextSet(0); x < size; x = row.getNextSet(row.getNextUnset(x))) {
        path.append('M').append(x).append(' ').append(y).append(".5H").append(row.getNextUnset(x));
      }
    }
    return "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 "
        + size
        + " "
        + size
        + "' shape-rendering='crispEdges'>"
        + "<rect width='100%' height='100%' fill='#fff'/><path stroke='#000' d='"
        + path
        + "'/></svg>";
  }
}
