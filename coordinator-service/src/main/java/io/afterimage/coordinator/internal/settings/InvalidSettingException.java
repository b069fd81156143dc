package io.afterimage.coordinator.internal.settings;

import io.afterimage.coordinator.internal.util.Text;

/** A setting has a value that the coordinator cannot start with. The message says what to do. */
public final class InvalidSettingException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    public InvalidSettingException(String message) {
        super(message);
    }

    public InvalidSettingException(Setting setting, String value, String accepted) {
        this("The setting " + setting.key() + " (" + setting.environmentName() + ") is '" + Text.clean(value, Text.NAME)
                + "', but must be " + accepted + ".");
    }
}
