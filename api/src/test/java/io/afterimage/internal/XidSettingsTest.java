package io.afterimage.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.net.URI;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class XidSettingsTest {
    private static XidSettings of(Map<String, String> values) {
        return new XidSettings(values.keySet(), values::get);
    }

    @Test
    void byDefaultItIsAcceptedAndSentEverywhere() {
        XidSettings settings = of(Map.of("afterimage.xid.hosts", " "));
        assertThat(settings.accepts()).isTrue();
        assertThat(settings.sendsTo(URI.create("https://any.example/"))).isTrue();
    }

    @ParameterizedTest
    @CsvSource({
        "http://stock/, true",
        "http://user@STOCK:9080/a, true",
        "http://stock@other.example/, false",
        "http://stock.other.example/, false",
        "https://a.b.shop.example/, true",
        "https://shop.example/, false",
        "https://workshop.example/, false",
        "https://pay_2/, true",
        "http://pay_2/, false",
        "'http://[::1]:80/', true"
    })
    void onlyListedHostsAreSentIt(URI address, boolean sent) {
        XidSettings settings = of(Map.of("AFTERIMAGE_XID_HOSTS", " Stock, *.shop.example,pay_2:443, [::1],"));
        assertThat(settings.sendsTo(address)).isEqualTo(sent);
    }

    @ParameterizedTest
    @CsvSource({"' No ', false", "OFF, false", "0, false", "False, false", "yes, true", "On, true", "1, true"})
    void acceptingTakesTheUsualSpellings(String text, boolean accepts) {
        assertThat(of(Map.of("afterimage.xid.accept", text)).accepts()).isEqualTo(accepts);
    }

    @Test
    void aWrongValueNamesTheKeyTheValueAndTheForms() {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> of(Map.of("afterimage.xid.hosts", "http://stock")))
                .withMessageContainingAll("afterimage.xid.hosts", "http://stock", "*.domain");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> of(Map.of("Afterimage.XID.accept", "never")))
                .withMessageContainingAll("afterimage.xid.accept", "never", "true or false");
    }

    @Test
    void anUnknownKeyIsReported() {
        assertThat(of(Map.of("afterimage.xid.host", "stock", "other", "")).warnings())
                .singleElement()
                .asString()
                .contains("afterimage.xid.host ");
    }
}
