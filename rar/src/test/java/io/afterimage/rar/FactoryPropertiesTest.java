package io.afterimage.rar;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import io.afterimage.rar.internal.FactoryProperties;
import java.beans.Introspector;
import java.beans.PropertyDescriptor;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FactoryPropertiesTest {

    @Test
    void theDescriptorTheBeanAndTheManualListTheSameProperties() throws Exception {
        List<String> declared = Pattern.compile("<config-property-name>(\\w+)<")
                .matcher(Files.readString(Path.of("src/main/rar/META-INF/ra.xml")))
                .results()
                .map(match -> match.group(1))
                .toList();
        assertThat(Stream.of(Introspector.getBeanInfo(AfterimageConnectionFactory.class)
                                .getPropertyDescriptors())
                        .filter(property -> List.of(String.class, Boolean.class).contains(property.getPropertyType()))
                        .map(PropertyDescriptor::getName))
                .containsExactlyInAnyOrderElementsOf(declared);
        assertThat(Files.readString(Path.of("../docs/liberty.md")))
                .contains(declared.stream().map(name -> "`" + name + "`").toList());
    }

    @ParameterizedTest
    @CsvSource({
        "' ', jdbc:x:secret, , , , has no resourceName",
        "a, , , , , needs a url or a dataSourceJndiName",
        "a, jdbc:x:secret, , , jdbc/other, cannot also have a url",
        "a, jdbc:x:secret, a.Driver, a.Source, , Keep one",
        "a, jdbc:x:secret, , , , no JDBC driver accepts",
        "a, jdbc:x:secret, a.Driver, , , 'a.Driver, which is no java.sql.Driver'",
        "a, jdbc:x:secret, , java.lang.String, , which is no javax.sql.XADataSource"
    })
    void namesWhatIsWrongButNeverTheUrl(
            String name, String url, String driver, String xa, String jndi, String message) {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> FactoryProperties.of(name, url, null, null, driver, xa, jndi, true))
                .withMessageContaining(message)
                .withMessageNotContaining("secret");
    }
}
