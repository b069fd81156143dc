package io.afterimage.client.internal.settings;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import io.afterimage.client.internal.link.Address;
import io.afterimage.recorder.internal.spi.ResourceSettings;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ClientSettingsTest {

    @ParameterizedTest
    @ValueSource(
            strings = {
                "afterimage.lock.timeout",
                "AFTERIMAGE_LOCK_TIMEOUT",
                " Afterimage.Lock.Timeout ",
                "\uFEFFafterimage.lock.timeout"
            })
    void ordinarySpellingsOfAKeyMeanTheSame(String key) {
        ClientSettings settings = ClientSettings.from(Map.of(key, " 300MS\r\n"));
        assertThat(settings.lockTimeout()).hasMillis(300);
        assertThat(settings.warnings()).isEmpty();
    }

    @Test
    void theDocumentedSpellingWins() {
        assertThat(ClientSettings.from(Map.of("AFTERIMAGE_LOCK_TIMEOUT", "1s", "afterimage.lock.timeout", "2s"))
                        .lockTimeout())
                .hasSeconds(2);
    }

    @Test
    void aResourceHasItsOwnSettings() {
        ClientSettings settings = ClientSettings.from(Map.of(
                "AFTERIMAGE_RESOURCE_EU_STOCK_ALWAYS_LOCK", "TRUE",
                "afterimage.resource.eu.stock.unrecorded-tables", "audit, outbox,",
                "afterimage.limit.branch-size", "2 MiB"));
        assertThat(settings.alwaysLocks("eu.stock")).isTrue();
        assertThat(settings.alwaysLocks("stock")).isFalse();
        assertThat(settings.resource("eu.stock").unrecordedTables()).containsExactlyInAnyOrder("audit", "outbox");
        assertThat(settings.resource("stock").unrecordedTables()).isEmpty();
        assertThat(settings.resource("stock").limits().branchBytes()).isEqualTo(2 << 20);
        assertThat(settings.warnings()).isEmpty();
    }

    @Test
    void theDefaultLimitsAreTheRecorders() {
        assertThat(ClientSettings.from(Map.of()).resource("stock")).isEqualTo(ResourceSettings.defaults("stock"));
    }

    @Test
    void readsAListOfAddresses() {
        assertThat(ClientSettings.from(Map.of(Setting.ADDRESSES.key(), "a.example, b.example:1,[::1]:2"))
                        .link()
                        .addresses())
                .containsExactly(new Address("a.example", 7450), new Address("b.example", 1), new Address("::1", 2));
    }

    @ParameterizedTest
    @CsvSource({
        "afterimage.coordinator.addresses,http://host:7450,host:port",
        "afterimage.coordinator.addresses,host:70000,host:port",
        "afterimage.lock.timeout,5,300ms",
        "afterimage.transaction.timeout,0s,at least 1ms",
        "afterimage.limit.branch-rows,-1,whole number",
        "afterimage.limit.sql-size,4GiB,8MiB",
        "afterimage.resource.stock.always-lock,always,true or false",
        "afterimage.client.tls.trust-file,no-such.pem,PEM"
    })
    void aWrongValueStopsTheStart(String key, String value, String accepted) {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> ClientSettings.from(Map.of(key, value)))
                .withMessageContainingAll(key, value, accepted);
    }

    @Test
    void unknownKeysAreReportedWithoutTheirValues() {
        List<String> warnings = ClientSettings.from(Map.of(
                        "afterimage.coordinator.address", "secret",
                        "afterimage.resource.stock.colour", "secret",
                        "afterimage.coordinator.data-dir", "data",
                        "AFTERIMAGE_COORDINATOR_HTTP_PORT", "7451",
                        "user.name", "nobody"))
                .warnings();
        assertThat(warnings).hasSize(2).noneMatch(warning -> warning.contains("secret"));
        assertThat(warnings.get(0)).contains("Did you mean afterimage.coordinator.addresses?");
        assertThat(warnings.get(1)).contains("afterimage.resource.stock.colour");
    }

    @Test
    void theReferencePageHasEverySettingWithItsDefaultAndNoneThatIsUnknown() throws IOException {
        String page = Files.readString(Path.of("../docs/configuration.md"));
        for (Setting setting : Setting.values()) {
            String defaultValue = setting.defaultValue().isEmpty() ? "" : " `" + setting.defaultValue() + "` |";
            assertThat(page).contains("| `" + setting.key() + "` |" + defaultValue);
        }
        List<String> listed = Pattern.compile("(?m)^\\| `(afterimage\\.[^`]+)`")
                .matcher(page)
                .results()
                .map(row -> row.group(1))
                .toList();
        assertThat(ClientSettings.from(listed, key -> null).warnings()).isEmpty();
    }
}
