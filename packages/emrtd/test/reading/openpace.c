/* Lends the steps of OpenPACE to a test. Each line of input is a verb and up to two values in hex; so is each answer. */
#include <eac/ca.h>
#include <eac/eac.h>
#include <eac/pace.h>
#include <openssl/objects.h>
#include <openssl/provider.h>
#include <stdio.h>
#include <string.h>

static EAC_CTX *context;
static PACE_SEC *password;

static BUF_MEM *from_hex(const char *text) {
  if (!text) return NULL;
  BUF_MEM *bytes = BUF_MEM_new();
  BUF_MEM_grow(bytes, strlen(text) / 2);
  for (size_t i = 0; i < bytes->length; i++) sscanf(text + 2 * i, "%2hhx", (unsigned char *)bytes->data + i);
  return bytes;
}

static int print(const BUF_MEM *bytes) {
  for (size_t i = 0; bytes && i < bytes->length; i++) printf("%02x", (unsigned char)bytes->data[i]);
  return bytes != NULL;
}

static int protocol(const BUF_MEM *oid) {
  const unsigned char *start = (unsigned char *)oid->data;
  return OBJ_obj2nid(d2i_ASN1_OBJECT(NULL, &start, oid->length));
}

/* OpenPACE drops the leading zeros of a DH secret, about once in 200 runs. PKCS #3, which Doc 9303 names, keeps them. */
static int restore_zeros(KA_CTX *agreement) {
  if (EVP_PKEY_base_id(agreement->key) == EVP_PKEY_EC) return 1;
  BUF_MEM *secret = agreement->shared_secret;
  size_t length = secret->length, missing = (EVP_PKEY_bits(agreement->key) + 7) / 8 - length;
  BUF_MEM_grow(secret, length + missing);
  memmove(secret->data + missing, secret->data, length);
  memset(secret->data, 0, missing);
  return 1;
}

static int perform(const char *verb, BUF_MEM *first, BUF_MEM *second) {
#define IS(name) (strcmp(verb, name) == 0)
  if (IS("pace")) return (context = EAC_CTX_new()) && EAC_CTX_init_pace(context, protocol(first), second->data[0]);
  if (IS("can")) return (password = PACE_SEC_new(first->data, first->length, PACE_CAN)) != NULL;
  if (IS("make-nonce")) return print(PACE_STEP1_enc_nonce(context, password));
  if (IS("take-nonce")) return PACE_STEP2_dec_nonce(context, password, first);
  if (IS("make-mapping")) return print(PACE_STEP3A_generate_mapping_data(context));
  if (IS("take-mapping")) return PACE_STEP3A_map_generator(context, first);
  if (IS("make-key")) return print(PACE_STEP3B_generate_ephemeral_key(context));
  if (IS("take-key")) {
    return PACE_STEP3B_compute_shared_secret(context, first) && restore_zeros(context->pace_ctx->ka_ctx) &&
           PACE_STEP3C_derive_keys(context);
  }
  if (IS("make-token")) return print(PACE_STEP3D_compute_authentication_token(context, first));
  if (IS("take-token")) return PACE_STEP3D_verify_authentication_token(context, first) == 1;
  if (IS("use-pace")) return EAC_CTX_set_encryption_ctx(context, EAC_ID_PACE);

  if (IS("count")) return EAC_increment_ssc(context);
  if (IS("pad")) return print(EAC_add_iso_pad(context, first));
  if (IS("encrypt")) return print(EAC_encrypt(context, EAC_add_iso_pad(context, first)));
  if (IS("decrypt")) return print(EAC_remove_iso_pad(EAC_decrypt(context, first)));
  if (IS("make-mac")) return print(EAC_authenticate(context, EAC_add_iso_pad(context, first)));
  if (IS("take-mac")) return EAC_verify_authentication(context, EAC_add_iso_pad(context, first), second) == 1;

  if (IS("ca")) return EAC_CTX_init_ca(context, protocol(first), second->data[0]);
  if (!context->ca_ctx) return 0;
  KA_CTX *agreement = context->ca_ctx->ka_ctx;
  if (IS("ca-make-key")) return print(agreement->generate_key(agreement->key, context->bn_ctx));
  if (IS("ca-take-key")) return CA_STEP4_compute_shared_secret(context, first) && restore_zeros(agreement);
  if (IS("ca-make-token")) return CA_STEP5_derive_keys(context, first, &first, &second) && print(first) && print(second);
  if (IS("ca-take-token")) {
    /* This step expects that terminal authentication has been set up. */
    static TA_CTX none;
    context->ta_ctx = &none;
    return CA_STEP6_derive_keys(context, first, second) == 1;
  }
  /* Version 1 has no nonce and no token. The step derives the keys, and only then misses the token. */
  if (IS("ca-derive")) return CA_STEP6_derive_keys(context, NULL, NULL), agreement->k_mac != NULL;
  if (IS("use-ca")) return EAC_CTX_set_encryption_ctx(context, EAC_ID_CA);
  return 0;
}

int main(void) {
  static char line[1 << 18];
  OSSL_PROVIDER_load(NULL, "default");
  OSSL_PROVIDER_load(NULL, "legacy");
  EAC_init();
  while (fgets(line, sizeof line, stdin)) {
    const char *verb = strtok(line, " \n");
    BUF_MEM *first = from_hex(strtok(NULL, " \n"));
    BUF_MEM *second = from_hex(strtok(NULL, " \n"));
    puts(perform(verb, first, second) ? "" : "failed");
    fflush(stdout);
  }
  return 0;
}
