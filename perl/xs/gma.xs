MODULE = Authen::Libauth    PACKAGE = Authen::Libauth::GMA

void
response(libauth_str challenge, libauth_str secret, uint32_t rounds = 0)
  PPCODE:
    RETURN_TEXT(libauth_gma_response(challenge, secret, rounds, &out));

void
audit(libauth_str path)
  PPCODE:
    RETURN_LIST(libauth_gma_audit(path, &out));

MODULE = Authen::Libauth    PACKAGE = Authen::Libauth::GMA::Client

void
new(SV *class, ...)
  PPCODE:
    RETURN_NEW(libauth_handshake, libauth_gma_client_new);

MODULE = Authen::Libauth    PACKAGE = Authen::Libauth::GMA::Server

void
new(SV *class, ...)
  PPCODE:
    RETURN_NEW(libauth_handshake, libauth_gma_server_new);
