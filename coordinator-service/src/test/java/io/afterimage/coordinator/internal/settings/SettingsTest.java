package io.afterimage.coordinator.internal.settings;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.afterimage.coordinator.internal.testing.Messages;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SettingsTest {
    @ParameterizedTest
    @CsvSource({"300ms,300", "' 5 S ',5000", "pt5s,5000", "PT0.5S,500", "2m,120000", "'\uFEFF1h\r\n',3600000"})
    void durationsHaveSeveralSpellings(String text, long millis) {
        assertThat(Messages.settings("drain-timeout", text).duration(Setting.DRAIN_TIMEOUT))
                .hasMillis(millis);
    }

    @ParameterizedTest
    @CsvSource({
        "port,0,a port",
        "port,65536,a port",
        "port,tcp://x:1,a port",
        "http-port,7450,another port",
        "limit.locks,-1,a whole number",
        "limit.locks,99999999999999999999,a whole number",
        "drain-timeout,5,300ms",
        "drain-timeout,-PT1S,300ms",
        "drain-timeout,999999999d,300ms"
    })
    void aWrongValueIsNamedWithWhatIsAccepted(String name, String value, String accepted) {
        assertThatThrownBy(() -> Messages.settings(name, value))
                .isInstanceOf(InvalidSettingException.class)
                .hasMessageContainingAll("afterimage.coordinator." + name, "'" + value + "'", accepted);
    }

    @Test
    void onlyNamesThatNobodyKnowsAreUnknown() {
        assertThat(Settings.unknownAmong(List.of(
                        "PATH",
                        "AFTERIMAGE_COORDINATOR_HTTP_PORT",
                        "afterimage.coordinator.addresses",
                        "AFTERIMAGE_LOCK_TIMEOUT",
                        "afterimage.xid.accept",
                        "AFTERIMAGE_HEALTH_REQUIRE_COORDINATOR",
                        "afterimage.coordinator.prot",
                        "AFTERIMAGE_COORDINATOR_DATADIR")))
                .containsExactly("AFTERIMAGE_COORDINATOR_DATADIR", "afterimage.coordinator.prot");
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
    void aFileIsReadByItsByteOrderMark(Charset charset, @TempDir Path directory) throws IOException {
        Path file = Files.writeString(directory.resolve("users"), "\uFEFFzoé viewer", charset);
        Settings settings = new Settings(Map.of(Setting.USERS_FILE.key(), file.toString())::get);

        assertThat(settings.content(Setting.USERS_FILE)).isEqualTo("zoé viewer");
    }

    @Test
    void theManualListsEverySettingWithItsDefault() throws IOException {
        List<String> manual = Files.readAllLines(Path.of("../docs/coordinator.md"));
        for (Setting setting : Setting.values()) {
            String row = "| `" + setting.key().substring("afterimage.coordinator.".length()) + "` |";
            String fallback =
                    setting == Setting.LOCKS || setting.fallback.isEmpty() ? "" : " `" + setting.fallback + "` |";
            assertThat(manual).as(setting.key()).anyMatch(line -> line.startsWith(row + fallback));
        }
    }
}
