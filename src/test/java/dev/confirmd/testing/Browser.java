package dev.confirmd.testing;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.zxing.BinaryBitmap;
import com.google.zxing.DecodeHintType;
import com.google.zxing.RGBLuminanceSource;
import com.google.zxing.common.HybridBinarizer;
import com.google.zxing.qrcode.QRCodeReader;
import java.awt.image.BufferedImage;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import javax.imageio.ImageIO;
import org.openqa.selenium.By;
import org.openqa.selenium.OutputType;
import org.openqa.selenium.WebElement;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;
import org.openqa.selenium.interactions.Actions;
import org.openqa.selenium.logging.LogEntry;

/** Headless Chromium, which can reach nothing but loopback. */
public final class Browser implements AutoCloseable {
  private static final String PACKAGES = "install chromium and chromium-driver";

  private static final Path AXE = Path.of("src/test/node/node_modules/axe-core/axe.min.js");

  private final ChromeDriver driver;

  public Browser() {
    if (!Files.exists(AXE)) {
      Skip.because("run npm ci in src/test/node");
    }
    ChromeOptions options =
        new ChromeOptions()
            .setBinary(Programs.find(PACKAGES, "chromium", "chromium-browser").toFile())
            .addArguments(
                "--headless",
                "--hide-scrollbars",
                "--disable-gpu",
                "--disable-quic",
                "--disable-dev-shm-usage",
                "--disable-background-networking",
                "--disable-component-update",
                "--disable-sync",
                "--no-first-run",
                "--no-proxy-server",
                "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost");
    if (System.getProperty("user.name").equals("root")) {
      options.addArguments("--no-sandbox"); // It does not start as root otherwise.
    }
    options.setCapability("goog:loggingPrefs", Map.of("browser", "ALL"));
    driver =
        new ChromeDriver(
            new ChromeDriverService.Builder()
                .usingDriverExecutable(Programs.find(PACKAGES, "chromedriver").toFile())
                .build(),
            options);
  }

  public void open(String url) {
    driver.get(url);
  }

  public void emulate(int width, int height, String colourScheme) {
    driver.executeCdpCommand(
        "Emulation.setDeviceMetricsOverride",
        Map.of("width", width, "height", height, "deviceScaleFactor", 1, "mobile", width < 600));
    driver.executeCdpCommand(
        "Emulation.setEmulatedMedia",
        Map.of("features", List.of(Map.of("name", "prefers-color-scheme", "value", colourScheme))));
  }

  public WebElement find(String selector) {
    return driver.findElement(By.cssSelector(selector));
  }

  /** Clicks an element once it is there, though the page may replace it at any moment. */
  public void click(String selector) {
    Wait.patiently().ignoreExceptions().untilAsserted(() -> find(selector).click());
  }

  /** Sets the languages that the browser asks for. */
  public void speak(String acceptLanguage) {
    driver.executeCdpCommand(
        "Emulation.setUserAgentOverride",
        Map.of("userAgent", "test", "acceptLanguage", acceptLanguage));
  }

  /** Answers the page's question with OK. */
  public void agree() {
    driver.switchTo().alert().accept();
  }

  /** Shows the page as it prints. */
  public void emulatePrint() {
    driver.executeCdpCommand("Emulation.setEmulatedMedia", Map.of("media", "print"));
  }

  /** What axe-core finds wrong with the page as it stands. */
  public List<?> accessibilityFaults() throws IOException {
    if (evaluate("typeof axe").equals("undefined")) {
      driver.executeScript(Files.readString(AXE));
    }
    return (List<?>)
        driver.executeAsyncScript(
            "axe.run({preload: false}).then(found => arguments[0](found.violations.flatMap(fault => fault.nodes.map(node => fault.id + ' ' + node.target))))");
  }

  public Object evaluate(String expression) {
    return driver.executeScript("return " + expression);
  }

  /** Waits until the element shows all these words. */
  public void awaitText(String selector, String... words) {
    Wait.patiently()
        .ignoreExceptions()
        .untilAsserted(() -> assertThat(find(selector).getText()).contains(words));
  }

  /** What has gone to the console since the last call, with any breach of the security policy. */
  public List<String> console() {
    return driver.manage().logs().get("browser").getAll().stream()
        .map(LogEntry::getMessage)
        .toList();
  }

  /** Saves to {@code target/screenshots}. */
  public void screenshot(String name) throws IOException {
    Files.write(
        Files.createDirectories(Path.of("target", "screenshots")).resolve(name + ".png"),
        driver.getScreenshotAs(OutputType.BYTES));
  }

  @Override
  public void close() {
    driver.quit();
  }

  /** What the QR code in this element says, going by its pixels. */
  public String scan(String selector) {
    return Wait.patiently()
        .ignoreExceptions()
        .until(
            () -> {
              BufferedImage image =
                  ImageIO.read(
                      new ByteArrayInputStream(find(selector).getScreenshotAs(OutputType.BYTES)));
              int[] pixels =
                  image.getRGB(
                      0, 0, image.getWidth(), image.getHeight(), null, 0, image.getWidth());
              return new QRCodeReader()
                  .decode(
                      new BinaryBitmap(
                          new HybridBinarizer(
                              new RGBLuminanceSource(image.getWidth(), image.getHeight(), pixels))),
                      Map.of(DecodeHintType.TRY_HARDER, true))
                  .getText();
            },
            Objects::nonNull);
  }

  /** Presses keys, wherever the focus is. */
  public void press(CharSequence... keys) {
    new Actions(driver).sendKeys(keys).perform();
  }

  public String clipboard() {
    driver.executeCdpCommand(
        "Browser.grantPermissions",
        Map.of("permissions", List.of("clipboardReadWrite", "clipboardSanitizedWrite")));
    return (String) evaluate("navigator.clipboard.readText()");
  }

  /**
   * Checks that the page fits a desktop and a phone and is accessible on both, and saves a picture
   * of each.
   */
  public void screenshots(String name) throws IOException {
    for (int width : new int[] {1200, 360}) {
      emulate(width, 860, width < 600 ? "dark" : "light");
      assertThat(evaluate("document.documentElement.scrollWidth")).as(name).isEqualTo((long) width);
      screenshot(name + "-" + width);
      assertThat(accessibilityFaults()).as("%s at %s", name, width).isEmpty();
    }
  }
}
