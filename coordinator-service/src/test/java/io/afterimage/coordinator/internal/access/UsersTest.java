package io.afterimage.coordinator.internal.access;

import static io.afterimage.coordinator.internal.testing.Messages.settings;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.afterimage.coordinator.internal.settings.Settings;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class UsersTest {
    @TempDir
    Path directory;

    @Test
    void theFirstStartMakesARandomPasswordForItsOwnerAlone() throws IOException {
        Settings settings = settings("data-dir", directory.resolve("new").toString());
        Users first = Users.load(settings);
        Path file = Users.passwordFile(settings);
        String password = Files.readString(file).strip();

        assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(file)))
                .isEqualTo("rw-------");
        assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(file.getParent())))
                .isEqualTo("rwx------");
        assertThat(first.find("admin", password)).isEqualTo(new User("admin", User.OPERATOR));
        assertThat(first.find("admin", "")).isNull();
        assertThat(first.find("root", password)).isNull();
        assertThat(Users.load(settings).find("admin", password)).isNotNull();
        assertThat(Users.load(settings("data-dir", directory.toString())).find("admin", password))
                .isNull();
    }

    @Test
    void anEmptyPasswordIsReplacedAndAShortOneRefused() throws IOException {
        Settings settings = settings("data-dir", directory.toString());
        Files.writeString(Users.passwordFile(settings), "");
        assertThat(Users.load(settings).find("admin", "")).isNull();

        Files.writeString(Users.passwordFile(settings), "hunter2\n");
        assertThatThrownBy(() -> Users.load(settings))
                .hasMessageContaining("fewer than 16")
                .hasMessageNotContaining("hunter2");
    }

    @Test
    void aUsersFileTakesThePlaceOfAdmin() throws IOException {
        Users users =
                load("\uFEFF# people\r\n\r\n  zoë  Operator  a long: pass phrase \r\nvic viewer 0123456789abcdef");

        assertThat(users.find("zoë", "a long: pass phrase")).isEqualTo(new User("zoë", User.OPERATOR));
        assertThat(users.find("vic", "0123456789abcdef")).isEqualTo(new User("vic", User.VIEWER));
        assertThat(users.find("zoë", "0123456789abcdef")).isNull();
        assertThat(directory.resolve("admin-password")).doesNotExist();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "ada operator secret",
                "ada root secret-0123456789",
                "a:b viewer secret-0123456789",
                "vic viewer secret-0123456789"
            })
    void aWrongLineIsNamedButNotRepeated(String line) {
        assertThatThrownBy(() -> load("vic viewer 0123456789abcdef\n" + line))
                .hasMessageContainingAll("users-file", "line 2")
                .hasMessageNotContaining("secret");
    }

    private Users load(String content) throws IOException {
        Path file = Files.writeString(directory.resolve("users"), content);
        return Users.load(settings("users-file", file.toString(), "data-dir", directory.toString()));
    }
}
