package dev.confirmd.web.checkout;

import com.google.common.collect.Maps;
import java.math.BigDecimal;
import java.text.MessageFormat;
import java.text.NumberFormat;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.format.FormatStyle;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.ResourceBundle;
import java.util.Set;

/**
 * The page's texts in one reader's language, with numbers and dates in that reader's form. Not
 * thread-safe.
 */
final class Words {
  /** The languages that have a {@code words} bundle. The bundle without a suffix is English. */
  static final Set<String> LANGUAGES = Set.of("en", "de", "es", "fr", "pt");

  private static final String BUNDLE = Words.class.getPackageName() + ".words";
  private static final int MAX_HEADER = 200;
  private static final int BITCOIN_DECIMALS = 8;

  private final Locale locale;
  private final ResourceBundle texts;

  private Words(Locale locale) {
    this.locale = locale;
    // Without this control, English would fall back on the machine's own language.
    this.texts =
        ResourceBundle.getBundle(
            BUNDLE,
            Locale.forLanguageTag(locale.getLanguage()),
            ResourceBundle.Control.getNoFallbackControl(ResourceBundle.Control.FORMAT_PROPERTIES));
  }

  /**
   * Chooses the first language of an Accept-Language header that has a bundle, and otherwise
   * English.
   */
  static Words chosenBy(String header) {
    List<Locale.LanguageRange> ranges;
    try {
      ranges =
          Locale.LanguageRange.parse(
              header.length() > MAX_HEADER
                  ? header.substring(0, Math.max(0, header.lastIndexOf(',', MAX_HEADER)))
                  : header);
    } catch (IllegalArgumentException | IndexOutOfBoundsException malformed) {
      ranges = List.of();
    }
    return new Words(
        ranges.stream()
            .filter(range -> range.getWeight() > 0)
            .map(range -> Locale.forLanguageTag(range.getRange()))
            .filter(asked -> LANGUAGES.contains(asked.getLanguage()))
            .findFirst()
            // Java caches formats for each locale, so a visitor must not be able to make up many.
            .map(
                asked ->
                    new Locale.Builder()
                        .setLanguage(asked.getLanguage())
                        .setRegion(asked.getCountry())
                        .build())
            .orElse(Locale.ENGLISH));
  }

  String languageTag() {
    return locale.toLanguageTag();
  }

  String get(String key, Object... arguments) {
    String text = texts.getString(key);
    return arguments.length == 0 ? text : new MessageFormat(text, locale).format(arguments);
  }

  /** The fixed texts, which the template asks for by their keys. */
  Map<String, String> labels() {
    return Maps.asMap(texts.keySet(), texts::getString);
  }

  String bitcoin(long sats) {
    return money(BigDecimal.valueOf(sats, BITCOIN_DECIMALS), "BTC");
  }

  /** Keeps all of the amount's decimals. */
  String money(BigDecimal amount, String currency) {
    NumberFormat format = NumberFormat.getNumberInstance(locale);
    format.setMinimumFractionDigits(Math.max(0, amount.scale()));
    format.setMaximumFractionDigits(Math.max(0, amount.scale()));
    return format.format(amount) + " " + currency;
  }

  String time(Instant at) {
    return DateTimeFormatter.ofLocalizedDateTime(FormatStyle.MEDIUM, FormatStyle.SHORT)
            .withLocale(locale)
            .format(at.atOffset(ZoneOffset.UTC))
        + " UTC";
  }

  /** Formats a duration coarsely, since a forecast is only an estimate. */
  String roughly(double seconds) {
    long minutes = Math.max(1, Math.round(seconds / 60));
    if (minutes < 120) {
      return get("minutes", minutes < 10 ? minutes : 5 * Math.round(minutes / 5.0));
    }
    return minutes < 48 * 60
        ? get("hours", Math.round(minutes / 60.0))
        : get("days", Math.round(minutes / 1440.0));
  }
}
