<?xml version="1.0" encoding="UTF-8"?>
<scr:component xmlns:scr="http://www.osgi.org/xmlns/scr/v1.3.0" name="io.afterimage.web">
  <implementation class="io.afterimage.cdi.internal.xid.WebInitializer"/>
  <service>
    <provide interface="jakarta.servlet.ServletContainerInitializer"/>
  </service>
</scr:component>
