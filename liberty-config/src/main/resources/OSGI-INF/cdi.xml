<?xml version="1.0" encoding="UTF-8"?>
<scr:component xmlns:scr="http://www.osgi.org/xmlns/scr/v1.3.0" name="io.afterimage.cdi">
  <implementation class="io.afterimage.liberty.internal.CdiRegistration"/>
  <service>
    <provide interface="io.openliberty.cdi.spi.CDIExtensionMetadata"/>
  </service>
</scr:component>
